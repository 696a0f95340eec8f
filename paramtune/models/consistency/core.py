"""Align the sequences that are all compared with each other."""

from dataclasses import dataclass, field

import numpy as np

from paramtune.dp.family.links import Entries, Links, Numbers, linked
from paramtune.dp.family.merging import support
from paramtune.dp.posterior.partition import Floats
from paramtune.models.consistency.layout import Member
from paramtune.models.consistency.progressive import columns_of
from paramtune.models.consistency.votes import offsets, sequence_weights, similarities, voted
from paramtune.models.consistency.work import Work
from paramtune.models.parameter import Values
from paramtune.sequences.sequence import Sequence


@dataclass(frozen=True)
class Core:
    """Sequences and their pair probabilities.

    Attributes
    ----------
    fixed
        The columns of the last sequences, if these come from a known alignment. The very last then
        stands for that alignment's profile, with a residue for each column.
    """

    sequences: list[Sequence]
    entries: Entries
    fixed: list[Numbers] = field(default_factory=list)

    def aligned(self, values: Values, work: Work, given: Numbers | None = None) -> list[Member]:
        """`given` holds the column of every residue, if only their support is wanted."""
        links = linked(offsets([*map(len, self.sequences)]), self.entries)
        similarity = similarities(links)
        weights = sequence_weights(similarity, values)
        if self.fixed:
            weights[-1] = values["profile_weight"] * weights[:-1].sum() + 1e-6
        links = voted(links, similarity, weights, values, work)
        column = (
            columns_of(links, similarity, weights, values, self.fixed) if given is None else given
        )
        parts = (np.split(each, links.first[1:-1]) for each in (column, _support(links, column)))
        return [*map(Member, self.sequences, *parts)]


def _support(links: Links, column: Numbers) -> Floats:
    others = np.bincount(column)[column] - 1
    return support(links, column) / others.clip(1)
