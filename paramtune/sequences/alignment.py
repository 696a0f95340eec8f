"""The result of aligning two sequences."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from paramtune.arrays import Floats, Mask, Positions
from paramtune.sequences.drawing import blocks, gapped
from paramtune.sequences.sequence import Sequence

Mode = Literal["global", "local", "global-local"]


@dataclass(frozen=True, eq=False, repr=False)
class Alignment:
    """A pairwise alignment.

    Attributes
    ----------
    trace
        Shape (columns, 2): each column's position in `a` and in `b`, from 0, with -1 for a gap.
        A local alignment holds its own stretch alone; the other modes hold both sequences whole.
    dont_care
        Whether each column lies in a don't-care region, for models that have them.
    confidence
        Each column's probability, for models that give one.
    """

    a: Sequence
    b: Sequence
    score: float
    trace: Positions
    dont_care: Mask | None = None
    confidence: Floats | None = None

    @property
    def aligned_a(self) -> str:
        return gapped(self.a, self.trace[:, 0])

    @property
    def aligned_b(self) -> str:
        return gapped(self.b, self.trace[:, 1])

    @property
    def partner(self) -> Positions:
        """For each residue of `a`, its position in `b`, or -1. Don't-care columns pair nothing."""
        paired = (self.trace >= 0).all(axis=1)
        if self.dont_care is not None:
            paired &= ~self.dont_care
        partner = np.full(len(self.a), -1, np.int32)
        partner[self.trace[paired, 0]] = self.trace[paired, 1]
        return partner

    def __repr__(self) -> str:
        return f"Score {self.score:.10g}\n{alignment_blocks(self)}"


def trace_of(partner: Positions, length_b: int, *, local: bool) -> Positions:
    """The columns that hold these pairs; between two pairs, the residues of `a` come first."""
    is_paired, positions = partner >= 0, np.arange(len(partner))
    skipped_in_b = np.where(is_paired, partner + 1 - is_paired.cumsum(), 0)
    columns = positions + np.maximum.accumulate(skipped_in_b)
    holds_b = np.ones(length_b + np.count_nonzero(~is_paired), np.bool_)
    holds_b[columns] = is_paired
    trace = np.full((len(holds_b), 2), -1, np.int32)
    trace[columns, 0], trace[holds_b, 1] = positions, np.arange(length_b)
    if not local:
        return trace
    pairs = columns[is_paired]
    return trace[pairs[0] : pairs[-1] + 1] if len(pairs) else trace[:0]


def alignment_blocks(alignment: Alignment) -> str:
    sides = alignment.a, alignment.b
    return blocks(sides, alignment.trace, alignment.dont_care, alignment.confidence)
