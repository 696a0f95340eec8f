"""The values that a family program gets from a study: its own best, or the study's matrix."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from paramtune.errors import InputError
from paramtune.models.base import Setup
from paramtune.models.outside import Outside
from paramtune.scoring.matrix import DEFAULT_MATRIX
from paramtune.scoring.parameter import Value
from paramtune.tuning.aligner import Aligner
from paramtune.tuning.result import Result
from paramtune.tuning.search.parallel import open_workers
from paramtune.tuning.search.trial import Trial, winner
from paramtune.tuning.settings import Settings
from paramtune.tuning.targets.originals import fold_matrices, stored_data, study_matrices
from paramtune.tuning.targets.trial_run import Rounds, run_program


@dataclass(frozen=True, eq=False)
class FamilyHandover:
    """With no `trial` of its own, the program was run, or `unmeasured` says why not."""

    model: Outside
    values: dict[str, Value]
    trial: Trial | None = None
    measured: dict[str, Any] | None = None
    unmeasured: str | None = None


def hand_to_program(
    study: Result, kind: type[Outside], options: Mapping[str, Any]
) -> FamilyHandover:
    given, record = Settings.of(options), study.record
    alphabet = record.data["alphabet"]
    if alphabet not in kind.alphabets:
        raise InputError(f"{kind.name} does not align {alphabet} sequences")
    model = kind(Setup(alphabet=alphabet, matrices=record.matrices, edition=record.edition))
    if trial := winner(trial for trial in study.trials if trial.model == kind.name):
        return FamilyHandover(model, record.values(trial), trial)
    names = [name for name in study_matrices(study) if name != DEFAULT_MATRIX[alphabet]]
    if not names or "matrix" not in model.parameters:
        raise InputError(
            f"the study {study.name!r} has no values for {kind.name}; "
            f"tune them with a study of --model {kind.name}"
        )
    handover = FamilyHandover(model, _with_matrix(model, names[0]).values)
    if not study.held_out:
        return replace(handover, unmeasured="the study has no held-out pairs")
    if obstacle := kind.obstacle():
        return replace(handover, unmeasured=obstacle)
    try:
        rounds = _rounds(study, given, model, names[0])
        with open_workers(given.jobs) as workers:
            return replace(handover, measured=run_program(rounds, workers, study.settings.seed))
    except InputError as error:
        return replace(handover, unmeasured=str(error))


def _rounds(study: Result, given: Settings, model: Outside, name: str) -> Rounds:
    """A fold is judged with the matrix that it chose or learned itself."""
    data = stored_data(study, given)
    if not data.folds:
        return [(data.main, _with_matrix(model, name))]
    was_chosen = "matrix" in study.record.models[study.model]["searched"]
    learned, rounds = fold_matrices(study, given), []
    for k, (sides, fold) in enumerate(zip(data.folds, study.outcome["folds"], strict=True)):
        own = type(model)(replace(model.setup, matrices=learned[k])) if learned else model
        chosen = fold["params"].get("matrix", name) if was_chosen else name
        rounds.append((sides, _with_matrix(own, chosen)))
    return rounds


def _with_matrix(model: Outside, name: str) -> Aligner:
    values = {"matrix": name}
    return Aligner(model, model.complete(values | model.program.suiting(model.matrix(values))))
