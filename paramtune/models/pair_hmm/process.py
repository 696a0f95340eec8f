"""Match, mismatch and gap scores from two probabilities (Elnour et al., after Holmes).

Before each pair, each sequence inserts uniform letters, one more with probability P_G each time.
A pair is two copies of a uniform letter, each redrawn uniformly with probability P_S.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from paramtune.arrays import Codes
from paramtune.limits import DECIMALS
from paramtune.sequences.sequence import GAP_CODE, STANDARD_LETTERS, Alphabet, standard_places

# Both probabilities lie strictly between 0 and 1, on the lattice of all parameters.
PROBABILITY_RANGE = (10.0**-DECIMALS, 1 - 10.0**-DECIMALS)
# The kinds of pair, in the order of `Columns`.
MISMATCH, MATCH, UNKNOWN = range(3)


class Columns(NamedTuple):
    """A score or a count for each kind of column. `unknown` is a pair with X, N or the like."""

    mismatch: float
    match: float
    unknown: float
    gap: float

    @property
    def eta(self) -> float:
        """η, the one number on which the best global alignment depends."""
        return (self.match / 2 - self.gap) / (self.match - self.mismatch)


@dataclass(frozen=True)
class PairProcess:
    """P_G and P_S, for an alphabet of `letters` letters."""

    p_gap: float
    p_substitution: float
    letters: int

    @classmethod
    def from_counts(cls, counts: Columns, letters: int) -> PairProcess:
        """The likeliest process, given how often each kind of column occurs."""
        known = counts.match + counts.mismatch
        intact = (letters * counts.match / known - 1) / (letters - 1) if known else 0.0
        p_gap = counts.gap / (counts.gap + 2 * (known + counts.unknown))
        return cls(_clipped(p_gap), _clipped(1 - math.sqrt(max(intact, 0))), letters)

    @property
    def probabilities(self) -> tuple[float, float]:
        return self.p_gap, self.p_substitution

    @property
    def log_probabilities(self) -> Columns:
        """The paper's δ, ε and λ, in base 10. All are negative, so they serve global mode alone."""
        *pairs, gap = self._odds
        chances = *(pair / self.letters**2 for pair in pairs), gap / self.letters
        return Columns(*map(math.log10, chances))

    @property
    def log_odds(self) -> Columns:
        """Bits against unrelated uniform letters. They have the same global optimum."""
        return Columns(*map(math.log2, self._odds))

    @property
    def eta_prime(self) -> float:
        """η′, the paper's closed form of η."""
        equal, unequal = self._pair_odds
        return math.log((1 / self.p_gap - 1) * math.sqrt(equal)) / math.log(equal / unequal)

    @property
    def _pair_odds(self) -> tuple[float, float]:
        intact = (1 - self.p_substitution) ** 2
        return 1 + (self.letters - 1) * intact, 1 - intact

    @property
    def _odds(self) -> Columns:
        equal, unequal = self._pair_odds
        no_insertion = (1 - self.p_gap) ** 2
        return Columns(no_insertion * unequal, no_insertion * equal, no_insertion, self.p_gap)


@cache
def pair_kinds(alphabet: Alphabet) -> Codes:
    """MISMATCH, MATCH or UNKNOWN for every two letter codes. U is T in nucleotides."""
    places = standard_places(alphabet)[:GAP_CODE]
    kinds = np.where(np.equal.outer(places, places), MATCH, MISMATCH).astype(np.uint8)
    is_rare = places == len(STANDARD_LETTERS[alphabet])
    kinds[is_rare] = kinds[:, is_rare] = UNKNOWN
    return kinds


def _clipped(probability: float) -> float:
    low, high = PROBABILITY_RANGE
    return min(max(probability, low), high)
