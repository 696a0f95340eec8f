"""A model with one value for each parameter."""

from dataclasses import dataclass
from typing import Any, Self

from paramtune.errors import InputError
from paramtune.models.base import Model
from paramtune.scoring.parameter import Value
from paramtune.tuning.search.space import Space
from paramtune.tuning.search.trial import Trial
from paramtune.tuning.settings import Settings
from paramtune.tuning.setup import spaces_of


@dataclass(frozen=True, eq=False)
class Aligner:
    model: Model
    values: dict[str, Value]

    @classmethod
    def of(cls, model: Model, settings: Settings) -> Self:
        (space,) = spaces_of([model], settings, search=False)
        if searched := list(space.dimensions):
            raise InputError(f"{searched[0]} needs one value here; a study searches several")
        return cls(model, space.values(()))

    @classmethod
    def of_trial(cls, space: Space, trial: Trial) -> Self:
        return cls(space.model, space.model.complete({**space.fixed, **trial.params}))

    def describe(self) -> dict[str, Any]:
        return {"model": self.model.name, "mode": self.model.setup.mode, "params": self.values}
