"""A paramtune study inside an Optuna study: its record, its trials and its outcome."""

from __future__ import annotations

from dataclasses import asdict
from functools import cache

import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from paramtune.errors import InputError, unknown
from paramtune.tuning.outcome import Outcome
from paramtune.tuning.search.strategies import distributions
from paramtune.tuning.search.trial import Trial
from paramtune.tuning.storage.opening import Storage
from paramtune.tuning.storage.record import Record

_RECORD, _OUTCOME, _PART_OF = "paramtune", "paramtune:outcome", "paramtune:part_of"
_FINISHED = (TrialState.COMPLETE, TrialState.PRUNED)


class Ledger:
    def __init__(self, storage: Storage, study_id: int, record: Record) -> None:
        self.record, self._storage, self._id = record, storage, study_id
        self._distributions = cache(self._distributions_of)

    @classmethod
    def open(cls, storage: Storage, name: str) -> Ledger:
        try:
            study_id = storage.optuna.get_study_id_from_name(name)
        except KeyError:
            if known := study_names(storage):
                raise unknown("study", name, known, storage.shown) from None
            raise InputError("there is no study here", storage.shown) from None
        stored = storage.optuna.get_study_user_attrs(study_id).get(_RECORD)
        if stored is None:
            raise InputError(f"the study {name!r} was not made by paramtune", storage.shown)
        return cls(storage, study_id, Record.read(stored, name, storage.shown))

    @classmethod
    def begin(cls, storage: Storage, name: str, record: Record, part_of: str = "") -> Ledger:
        """Create the study, or go on with it if `record` has the same identity."""
        backend = storage.optuna
        try:
            study_id = backend.get_study_id_from_name(name)
        except KeyError:
            study_id = backend.create_new_study([StudyDirection.MAXIMIZE], name)
        attributes = backend.get_study_user_attrs(study_id)
        # A run that was killed at once leaves a study that is empty, and free to take.
        is_free = not backend.get_n_trials(study_id) and _RECORD not in attributes
        if not is_free or backend.get_study_directions(study_id) != [StudyDirection.MAXIMIZE]:
            _refuse_differences(cls.open(storage, name).record, record, name, storage)
        for stray in backend.get_all_trials(study_id, False, (TrialState.RUNNING,)):
            backend.set_trial_state_values(stray._trial_id, TrialState.FAIL)
        if part_of and _PART_OF not in attributes:
            backend.set_study_user_attr(study_id, _PART_OF, part_of)
        if attributes.get(_RECORD) != asdict(record):
            backend.set_study_user_attr(study_id, _RECORD, asdict(record))
        return cls(storage, study_id, record)

    def trials(self) -> list[Trial]:
        """The finished ones. Any that another program added has no raw figure, and is left out."""
        stored = self._storage.optuna.get_all_trials(self._id, False, _FINISHED)
        return [self._trial(each) for each in stored if "raw" in each.user_attrs]

    def add(self, trials: list[Trial]) -> None:
        self._storage.add_trials(self._id, [self._frozen(trial) for trial in trials])

    def outcome(self, trials: int) -> Outcome | None:
        """The outcome, unless trials were added after it."""
        outcome = self._storage.optuna.get_study_user_attrs(self._id).get(_OUTCOME)
        return outcome if outcome and outcome["trials"] == trials else None

    def conclude(self, outcome: Outcome) -> None:
        self._storage.optuna.set_study_user_attr(self._id, _OUTCOME, outcome)

    def _trial(self, stored: FrozenTrial) -> Trial:
        params = dict(stored.params)
        model = (
            params.pop("model") if len(self.record.models) > 1 else next(iter(self.record.models))
        )
        assert stored.value is not None
        pruned = stored.state == TrialState.PRUNED
        raw, failure = stored.user_attrs["raw"], stored.user_attrs.get("failure", "")
        return Trial(model, params, raw, stored.value, pruned, failure)

    def _frozen(self, trial: Trial) -> FrozenTrial:
        axes = self._distributions(trial.model)
        params = {**trial.params, "model": trial.model}
        return optuna.trial.create_trial(
            state=TrialState.PRUNED if trial.pruned else TrialState.COMPLETE,
            value=trial.value,
            params={name: params[name] for name in axes},
            distributions=axes,
            user_attrs={"raw": trial.raw} | ({"failure": trial.failure} if trial.failure else {}),
        )

    def _distributions_of(self, model: str) -> dict[str, BaseDistribution]:
        axes = distributions(self.record.dimensions(model))
        if len(self.record.models) > 1:
            axes["model"] = CategoricalDistribution(sorted(self.record.models))
        return axes


def study_names(storage: Storage) -> list[str]:
    """Those of paramtune, without the rounds of cross-validations."""
    studies = storage.optuna.get_all_studies()
    return [
        s.study_name for s in studies if _RECORD in s.user_attrs and _PART_OF not in s.user_attrs
    ]


def _refuse_differences(old: Record, new: Record, name: str, storage: Storage) -> None:
    if differences := old.differences(new.identity):
        raise InputError(
            f"the study {name!r} cannot resume, because {'; '.join(differences)}. "
            "Restore that, or choose another name",
            storage.shown,
        )
