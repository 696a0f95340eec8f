"""The items that a study tunes on, and those that it holds out."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramtune.digests import digest
from paramtune.sequences.sequence import Alphabet
from paramtune.tuning.search.objectives import Item, Probe


@dataclass(frozen=True, eq=False)
class ItemSplit:
    """`groups`, of shape (held-out items, 2), is what `statistics.compare` takes."""

    train: list[Item]
    test: list[Item] = field(default_factory=list)
    groups: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 2), np.int64))


@dataclass(frozen=True, eq=False)
class Data:
    """All that a study knows of its references.

    Attributes
    ----------
    main
        Its training set gives the result. Under cross-validation it holds nothing out.
    folds
        The rounds of a cross-validation, each of which is searched anew.
    family
        For a single family, held-out pairs that know their relatives on the training set.
    identity
        What must be the same for the study to resume, by the name that a refusal gives it.
    facts, split
        What was read and how it was split, for the summary.
    inferred
        The alignments that were made of unaligned sequences, if the reference is inferred.
    """

    alphabet: Alphabet
    main: ItemSplit
    folds: list[ItemSplit]
    family: ItemSplit | None
    identity: dict[str, str]
    facts: dict[str, Any]
    split: dict[str, Any]
    inferred: dict[str, dict[str, Any]] | None = None

    @property
    def structure_digest(self) -> str:
        """Of the secondary structure that weights each item's gaps, wherever it came from."""
        items = (item for each in (self.main, *self.folds) for item in each.train + each.test)
        sides = {side for i in items for side in (i.library if isinstance(i, Probe) else [i.b])}
        return digest(sorted({(side.residues, side.structure or "") for side in sides}))
