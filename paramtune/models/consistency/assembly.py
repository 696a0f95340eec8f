"""The one path from unaligned sequences to rows, for `align` and for studies alike."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paramtune.dp.family.links import Numbers
from paramtune.dp.posterior.partition import Floats
from paramtune.models.base import Setup
from paramtune.models.consistency import sizes
from paramtune.models.consistency.core import Core
from paramtune.models.consistency.layout import Layout, Member, with_insertions
from paramtune.models.consistency.placing import outskirts
from paramtune.models.consistency.placing.known import Known, core_with
from paramtune.models.consistency.placing.words import covering
from paramtune.models.consistency.sources.base import Source
from paramtune.models.consistency.work import Work
from paramtune.scoring.parameter import Values
from paramtune.sequences.sequence import Sequence


class Aligned(NamedTuple):
    """A family's alignment.

    Attributes
    ----------
    rows
        In upper case with `-` for a gap: the known rows, and then the sequences in their order.
    confidence, row_confidence
        For each column and each row, the expected share of its residue pairs that are right.
    method
        Where the probabilities came from.
    """

    rows: list[str]
    confidence: Floats | None
    method: str
    row_confidence: Floats | None = None

    @classmethod
    def of(cls, layout: Layout, method: str) -> "Aligned":
        by_row = np.array([member.support.mean() for member in layout.members])
        return cls(layout.rows(), layout.column_means()[0], method, by_row)


def distinct(sequences: list[Sequence]) -> list[Sequence]:
    """One of each, the longest first: an order that owes nothing to that of the input."""
    by_residues = {sequence.residues: sequence for sequence in sequences}
    return sorted(by_residues.values(), key=lambda each: (-len(each), each.residues))


def in_order(layout: Layout, sequences: list[Sequence], known: int = 0) -> Layout:
    """The first `known` members, and then a member for each of the sequences."""
    by_residues = {member.sequence.residues: member for member in reversed(layout.members)}
    members = layout.members[:known] + [by_residues[each.residues] for each in sequences]
    return Layout(members, layout.width)


@dataclass(frozen=True)
class Assembly:
    """Aligns under one source of pair probabilities, and the `values` of `consistency`."""

    source: Source
    values: Values
    setup: Setup
    work: Work

    def aligned(
        self,
        sequences: list[Sequence],
        known: Known | None = None,
        given: Numbers | None = None,
        *,
        with_known: bool = True,
    ) -> Aligned:
        """`given` has a column for every `distinct` residue, if only confidences are wanted."""
        old = known.layout.members if known else []
        copies = {member.sequence.residues for member in old}  # which need no aligning
        new = [each for each in distinct(sequences) if each.residues not in copies]
        layout = known.layout if known and not new else self._laid_out(new, known, given)
        self.work.finish()
        if known and not with_known:
            return Aligned.of(in_order(layout, sequences).compacted(), self.source.method)
        return Aligned.of(in_order(layout, sequences, len(old)), self.source.method)

    def _laid_out(self, new: list[Sequence], known: Known | None, given: Numbers | None) -> Layout:
        """The known members if there are any, and then the new ones in some order."""
        inner, rest, alphabet, work = new, [], self.setup.alphabet, self.work
        if not sizes.is_small(new):
            chosen = set(covering(new, new, sizes.core_size(new), alphabet).tolist())
            inner = [each for k, each in enumerate(new) if k in chosen]
            rest = [each for k, each in enumerate(new) if k not in chosen]
        residues = sum(map(len, inner))
        work.total = residues**2 + outskirts.NEAREST * residues / len(inner) * sum(map(len, rest))
        old: list[Member] = []
        if known:
            voters = known.voters(new, alphabet)
            work.total += 2 * residues * sum(len(voter.sequence) for voter in voters)
            core, moved = core_with(self.source, inner, voters, known, work).aligned(
                self.values, work
            )
            old = [each._replace(columns=moved[each.columns]) for each in known.layout.members]
        else:
            pairs = self.source.all_pairs(inner, work)
            core, _ = Core(inner, pairs).aligned(self.values, work, given)
        placed = outskirts.placed(self.source, core, rest, alphabet, work) if rest else []
        everyone = Layout(old + core.members[: len(inner)] + placed, core.width)
        return with_insertions(everyone, self.setup) if rest else everyone
