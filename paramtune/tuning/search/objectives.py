"""What a study maximises: an accuracy from 0 to 1 for each parameter set on each item."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from paramtune.arrays import Floats, Integers
from paramtune.errors import InputError
from paramtune.models.base import Model
from paramtune.scoring.parameter import Values
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import Sequence

FOLD_RECOGNITION = "fold-recognition"

Accuracy = Floats
# The last two axes of its result are the parameter sets and the items.
Measure = Callable[[Model, list[Any], list[Values]], Accuracy]


@dataclass(frozen=True, eq=False)
class Probe:
    """A sequence `a` whose right fold is `library[right]`."""

    a: Sequence
    library: list[Sequence]
    right: int

    @property
    def b(self) -> Sequence:
        return self.library[self.right]

    @property
    def family(self) -> str:
        return self.a.name

    @property
    def cells(self) -> int:
        return len(self.a) * sum(map(len, self.library))


Item = Pair | Probe


def item_labels(items: list[Item]) -> dict[str, list[Any]]:
    """The columns that name the items in a table. Probes have no identity."""
    return {
        "family": [item.family for item in items],
        "id_a": [item.a.name for item in items],
        "id_b": [item.b.name for item in items],
        "identity": [item.identity if isinstance(item, Pair) else None for item in items],
    }


def recall(model: Model, pairs: list[Pair], batch: list[Values]) -> Accuracy:
    return model.evaluate(pairs, batch).found / _core_pairs(pairs)


def tallies(model: Model, pairs: list[Pair], batch: list[Values]) -> Accuracy:
    """Pairs of residues found, claimed, and in the core."""
    found, claimed = model.evaluate(pairs, batch, claimed=True)
    return np.array([found, claimed, np.broadcast_to(_core_pairs(pairs), found.shape)], np.float64)


def measures(found: Accuracy, claimed: Accuracy, core: Accuracy) -> dict[str, Accuracy]:
    precision = found / np.maximum(claimed, 1)
    return {"recall": found / core, "precision": precision, "f1": 2 * found / (core + claimed)}


def precision(model: Model, pairs: list[Pair], batch: list[Values]) -> Accuracy:
    return measures(*tallies(model, pairs, batch))["precision"]


def f1(model: Model, pairs: list[Pair], batch: list[Values]) -> Accuracy:
    return measures(*tallies(model, pairs, batch))["f1"]


def exact(model: Model, pairs: list[Pair], batch: list[Values]) -> Accuracy:
    """1 where the optimum holds every core pair."""
    return (recall(model, pairs, batch) == 1).astype(np.float64)


def exact_subopt(model: Model, pairs: list[Pair], batch: list[Values]) -> Accuracy:
    """1 where the optimum, or the best alignment at any distance from it, holds every core pair."""

    def recovered(pair: Pair, values: Values) -> bool:
        alignments = model.alternatives(pair.a, pair.b, values)
        return any(pair.count(each.partner)[0] == pair.core_pairs for each in alignments)

    return np.array([[recovered(pair, values) for pair in pairs] for values in batch], np.float64)


def reciprocal_rank(model: Model, probes: list[Probe], batch: list[Values]) -> Accuracy:
    """1/rank of each probe's right fold by raw score; a tie takes the worst rank."""
    if type(model).align is Model.align:
        raise InputError(f"the model {model.name} gives no scores, by which folds are ranked")
    accuracy = np.empty((len(batch), len(probes)))
    for column, probe in enumerate(probes):
        scores = model.score(probe.a, probe.library, batch)
        accuracy[:, column] = 1 / (scores >= scores[:, [probe.right]]).sum(axis=1)
    return accuracy


class Remembered:
    """A measure that aligns a family once with each parameter set, in whichever fold or step."""

    def __init__(self, measure: Measure) -> None:
        self._measure = measure
        self._known: dict[Hashable, Accuracy] = {}

    def __call__(self, model: Model, items: list[Any], batch: list[Values]) -> Accuracy:
        if not model.aligns_families():
            return self._measure(model, items, batch)
        key = model, tuple(items), *(tuple(values.items()) for values in batch)
        if key not in self._known:
            self._known[key] = self._measure(model, items, batch)
        return self._known[key]


def rank_table(reciprocal_ranks: Accuracy) -> dict[str, int]:
    ranks = np.rint(1 / reciprocal_ranks)
    classes = {"1": ranks == 1, "2-5": (ranks > 1) & (ranks <= 5), ">5": ranks > 5}
    return {label: int(members.sum()) for label, members in classes.items()}


def _core_pairs(pairs: list[Pair]) -> Integers:
    return np.array([pair.core_pairs for pair in pairs])


OBJECTIVES: dict[str, Measure] = {
    "recall": recall,
    "precision": precision,
    "f1": f1,
    "exact": exact,
    "exact-subopt": exact_subopt,
    FOLD_RECOGNITION: reciprocal_rank,
}
