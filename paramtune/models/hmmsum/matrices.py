"""HMMSUM (Huang and Bystroff 2006): one substitution matrix for each state of HMMSTR."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from paramtune.arrays import Floats
from paramtune.models.hmmsum.hmmstr import AMINO_ACIDS, PLACES, Hmmstr, letter_weights
from paramtune.scoring.cache import ArrayCache
from paramtune.sequences.sequence import Sequence

VARIANTS = ("D", "L", "M")

# What the authors' program adds, so that no logarithm meets 0.
_PAIR_FLOOR, _LETTER_FLOOR, _GAMMA_FLOOR = 1e-18, 1e-9, 1e-9
_GAMMA_CACHE_BYTES = 128 << 20


@dataclass(frozen=True, eq=False)
class StateMatrices:
    """HMMSTR and the substitutions counted in each of its states."""

    hmmstr: Hmmstr
    # Shape (states, 20, 20). The two orders of a pair are pooled, so either may hold its count.
    pair_counts: Floats
    letter_counts: Floats  # shape (states, 20)
    # The fingerprints of the sequences that were counted, where they are known.
    trained_on: frozenset[int] = frozenset()
    _gammas: ArrayCache = field(default_factory=lambda: ArrayCache(_GAMMA_CACHE_BYTES), init=False)

    def scores(self, a: Sequence, b: Sequence, variant: str) -> Floats:
        """Half-bits of shape (len(a), len(b)); `a` may be a profile. Unknown letters score 0."""
        weights_a, weights_b = letter_weights(a), letter_weights(b)
        if variant == "M":
            odds = weights_a @ self._marginal_odds @ weights_b.T
        else:
            gamma_a, gamma_b = self._gamma(a), self._gamma(b)
            odds = self._observed(weights_a, gamma_a, b, gamma_b)
            if variant == "L":
                gamma_a = gamma_a * (weights_a @ self._letter_odds)
                gamma_b = gamma_b * (weights_b @ self._letter_odds)
            np.divide(odds, gamma_a @ gamma_b.T, out=odds, where=odds > 0)
        return 2 * np.log2(odds, out=odds, where=odds > 0)

    def _gamma(self, sequence: Sequence) -> Floats:
        return self._gammas.get(
            sequence.profile or sequence.residues,
            lambda: self.hmmstr.gamma(letter_weights(sequence)) + _GAMMA_FLOOR,
        )

    def _observed(self, weights_a: Floats, gamma_a: Floats, b: Sequence, gamma_b: Floats) -> Floats:
        """Σ_q γ(i,q)·γ(j,q)·odds(a_i,b_j|q), as one matrix product for each letter of `b`."""
        observed = np.zeros((len(b), len(gamma_a)))
        facing = np.empty_like(gamma_a)
        places = PLACES[b.codes]
        for place in range(AMINO_ACIDS):
            np.matmul(weights_a, self._pair_odds[place], out=facing)
            facing *= gamma_a
            observed[places == place] = gamma_b[places == place] @ facing.T
        return np.ascontiguousarray(observed.T)

    @cached_property
    def _background(self) -> Floats:
        return _shares((self.letter_counts + _LETTER_FLOOR).sum(axis=0), axis=0)

    @cached_property
    def _letter_odds(self) -> Floats:
        """p(a|q) / p(a), of shape (20, states)."""
        return (_shares(self.letter_counts + _LETTER_FLOOR, axis=1) / self._background).T

    @cached_property
    def _pair_odds(self) -> Floats:
        """P(a,b|q) / (p(a)·p(b)), of shape (20, 20, states)."""
        return np.ascontiguousarray(self._odds(self.pair_counts).transpose(1, 2, 0))

    @cached_property
    def _marginal_odds(self) -> Floats:
        return self._odds(self.pair_counts.sum(axis=0))

    def _odds(self, counts: Floats) -> Floats:
        counts = counts + np.triu(np.full((AMINO_ACIDS, AMINO_ACIDS), _PAIR_FLOOR))
        observed = _shares(counts + counts.swapaxes(-1, -2), axis=(-1, -2))
        return observed / np.outer(self._background, self._background)


def fingerprint(sequence: Sequence) -> int:
    return int.from_bytes(hashlib.sha256(sequence.residues.encode()).digest()[:8])


def _shares(counts: Floats, axis: int | tuple[int, ...]) -> Floats:
    return counts / counts.sum(axis=axis, keepdims=True)
