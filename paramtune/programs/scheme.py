"""A matrix with affine gaps: the one way of scoring that all the other aligners share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from paramtune.arrays import Floats
from paramtune.sequences.alignment import Mode
from paramtune.sequences.sequence import STANDARD_LETTERS, Alphabet, encode

_CLEAN_DECIMALS = 10  # rounding to these removes binary noise and nothing else


class Unfit(Exception):
    """A tool cannot take some values. The message says why, as a clause that follows its name."""


class Gap(NamedTuple):
    """A gap of length k costs `open + k·extend`."""

    open: float
    extend: float

    @property
    def first(self) -> float:
        """The cost of the first position, which most tools call the opening."""
        return round(self.open + self.extend, _CLEAN_DECIMALS)


FREE = Gap(0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Scheme:
    """All that decides an optimal score."""

    mode: Mode
    alphabet: Alphabet
    # Shape (26, 26), with the bias. The letter of sequence `a` picks the row.
    scores: Floats
    inner: Gap
    ends_a: Gap  # for leaving an end of `a` unpaired; the inner cost in local mode
    ends_b: Gap

    @property
    def gaps(self) -> tuple[Gap, Gap, Gap]:
        return self.inner, self.ends_a, self.ends_b

    @property
    def free_ends(self) -> tuple[bool, bool]:
        return self.ends_a == FREE, self.ends_b == FREE

    def scaled(self, factor: float) -> Scheme:
        """The same alignments, at `factor` times the score."""
        scores = self.scores * factor
        return self._with(scores, lambda gap: (gap.open * factor, gap.extend * factor))

    def shifted(self, amount: float) -> Scheme:
        """The same global alignments, with `amount` more for each residue, paired or not."""
        return self._with(self.scores + 2 * amount, lambda gap: (gap.open, gap.extend - amount))

    def _with(self, scores: Floats, change: Callable[[Gap], tuple[float, float]]) -> Scheme:
        inner, ends_a, ends_b = (
            Gap(*(round(cost, _CLEAN_DECIMALS) for cost in change(gap))) for gap in self.gaps
        )
        scores = scores.round(_CLEAN_DECIMALS)
        return replace(self, scores=scores, inner=inner, ends_a=ends_a, ends_b=ends_b)


def standard_scores(scores: Floats, alphabet: Alphabet) -> Floats:
    codes = encode(STANDARD_LETTERS[alphabet])
    return scores[codes][:, codes]
