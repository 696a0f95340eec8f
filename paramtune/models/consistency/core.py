"""Align the sequences that are all compared with each other."""

from dataclasses import dataclass, field

import numpy as np

from paramtune.dp.family.links import Entries, Numbers, linked
from paramtune.dp.posterior.partition import Floats
from paramtune.models.consistency.confidence import chances, column_evidence
from paramtune.models.consistency.layout import Member
from paramtune.models.consistency.progressive import columns_of
from paramtune.models.consistency.votes import offsets, sequence_weights, similarities, voted
from paramtune.models.consistency.work import Work
from paramtune.scoring.parameter import Values
from paramtune.sequences.sequence import Sequence

# Known rows weigh less in a merge as their profile has more say in the votes. Else a doubtful
# column would part new members that agree with each other.
_DISCOUNT = 19


@dataclass(frozen=True)
class Core:
    """Sequences and their pair probabilities.

    Attributes
    ----------
    fixed
        The columns of the last sequences, if these come from a known alignment. The very last then
        stands for that alignment's profile, with a residue for each column.
    is_rough
        Whether those columns are too poor to guide the other sequences.
    """

    sequences: list[Sequence]
    entries: Entries
    fixed: list[Numbers] = field(default_factory=list)
    is_rough: bool = False

    def aligned(self, values: Values, work: Work, given: Numbers | None = None) -> list[Member]:
        """`given` holds the column of every residue, if only their support is wanted."""
        column, terms = self.solved(values, work, given)
        cuts = offsets([*map(len, self.sequences)])[1:-1]
        return [
            *map(Member, self.sequences, np.split(column, cuts), np.split(chances(terms), cuts))
        ]

    def solved(
        self, values: Values, work: Work, column: Numbers | None = None
    ) -> tuple[Numbers, Floats]:
        """Each residue's column, and the evidence for it."""
        links = linked(offsets([*map(len, self.sequences)]), self.entries)
        similarity = similarities(links)
        weights = sequence_weights(similarity, values["redundancy"])
        if column is None:
            say, worth = weights.copy(), np.ones(len(weights))
            if self.fixed and not self.is_rough:
                say[-1] = values["profile_weight"] * weights[:-1].sum() + 1e-6
                worth[-len(self.fixed) :] = 1 / (1 + _DISCOUNT * values["profile_weight"])
            agreed = voted(links, similarity, say, values, work)
            column = columns_of(agreed, similarity, say * worth, values, self.fixed, self.is_rough)
        return column, column_evidence(links, weights, column)
