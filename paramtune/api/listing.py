"""List the stored studies."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from paramtune.tuning.result import Result
from paramtune.tuning.storage.base import Storage
from paramtune.tuning.storage.opening import DEFAULT_STORAGE, Location, locate, open_storage
from paramtune.tuning.storage.trial_log import TrialLog, study_names

if TYPE_CHECKING:
    import pandas as pd

_LIST_COLUMNS = (
    "name",
    "model",
    "objective",
    "trials",
    "train",
    "held_out",
    "gain",
    "finished",
    "date",
    "references",
    "inferred_reference",
)


def list_studies(*, storage: Location = None) -> pd.DataFrame:
    """One row for each study in a storage.

    `date` is that of its last trial, and `references` lists its files and folders, if it had any.
    """
    import pandas as pd

    rows = []
    if locate(storage) != DEFAULT_STORAGE or Path(DEFAULT_STORAGE).exists():
        with open_storage(storage) as opened:
            rows = [_row(opened, name) for name in study_names(opened)]
    return pd.DataFrame(rows, columns=list(_LIST_COLUMNS))


def _row(storage: Storage, name: str) -> tuple[Any, ...]:
    trial_log = TrialLog.open(storage, name)
    trials, date = trial_log.dated_trials()
    study = Result(
        name, storage.shown, trial_log.record, trials, trial_log.outcome(len(trials)) or {}
    )
    best, held_out = study.leader, study.held_out
    return (
        study.name,
        best.model if best else next(iter(study.record.models)),
        study.record.objective,
        len(study.trials),
        best and study.train["tuned"],
        held_out and held_out["tuned"],
        held_out and held_out["gain"],
        bool(study.outcome),
        date and date.astimezone().isoformat(timespec="seconds"),
        list(study.record.settings.get("references", [])),
        bool(study.record.inferred),
    )
