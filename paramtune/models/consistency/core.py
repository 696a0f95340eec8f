"""Align the sequences that are all compared with each other."""

from dataclasses import dataclass, field

import numpy as np

from paramtune.dp.family.links import Entries, Numbers, linked
from paramtune.dp.posterior.partition import Floats
from paramtune.models.consistency.confidence import chances, column_evidence
from paramtune.models.consistency.layout import Layout, Member
from paramtune.models.consistency.progressive import columns_of
from paramtune.models.consistency.sources.base import offsets
from paramtune.models.consistency.votes import sequence_weights, similarities, voted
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
        The columns of the last sequences, if these come from a known alignment, and then all its
        columns. Those stand for its profile, and are numbered as if they were one more sequence.
    is_rough
        Whether those columns are too poor to guide the other sequences.
    """

    sequences: list[Sequence]
    entries: Entries
    fixed: list[Numbers] = field(default_factory=list)
    is_rough: bool = False

    def aligned(
        self, values: Values, work: Work, given: Numbers | None = None
    ) -> tuple[Layout, Numbers]:
        """The alignment, and where each column of the profile has come to lie in it."""
        column, terms = self.solved(values, work, given)
        cuts = offsets([*map(len, self.sequences)])[1:]
        *columns, moved = np.split(column, cuts)
        members = [*map(Member, self.sequences, columns, np.split(chances(terms), cuts))]
        return Layout(members, int(column.max()) + 1), moved

    def solved(
        self, values: Values, work: Work, column: Numbers | None = None
    ) -> tuple[Numbers, Floats]:
        """Each residue's column, and the evidence for it."""
        lengths = [*map(len, self.sequences), *map(len, self.fixed[-1:])]
        links = linked(offsets(lengths), self.entries)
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
