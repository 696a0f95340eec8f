"""How much a set of alignments of one pair disagrees: position entropy and diversity."""

import statistics

import numpy as np
from numpy.typing import NDArray

from paramtune.arrays import Floats, Indices, Positions
from paramtune.errors import InputError


class Variability:
    """The frequencies with which each residue falls into each slot of the other sequence.

    Slot 2j - 1 is "paired with the j-th residue". Slot 2j is "unpaired, and the nearest paired
    residue before it has the j-th as its partner", with j = 0 if there is none.
    """

    def __init__(self, partners: list[Positions], length_b: int) -> None:
        if not partners:
            raise InputError("entropy and diversity need at least one alignment")
        of_a, of_b = np.array(partners), np.full((len(partners), length_b), -1, np.int32)
        alignment, residue = np.nonzero(of_a >= 0)
        of_b[alignment, of_a[alignment, residue]] = residue
        self._sides = _frequencies(of_a), _frequencies(of_b)

    def entropy(self) -> tuple[Floats, Floats]:
        """-Σ f·ln f over the slots, for each residue of `a` and of `b`."""
        a, b = (np.bincount(residues, f * np.log(1 / f)) for residues, _, f in self._sides)
        return a.astype(np.float64), b.astype(np.float64)

    def diversity(self) -> float:
        """Σ f·(1 - f) over the residue pairs, once each, and both sequences' unpaired slots."""
        (_, _, in_a), (_, slots_b, in_b) = self._sides
        frequencies = np.concatenate([in_a, in_b[slots_b % 2 == 0]])
        return float(frequencies @ (1 - frequencies))


def correlation(x: NDArray[np.generic], y: NDArray[np.generic]) -> float:
    """Pearson's r, or NaN if either side is constant."""
    both = np.array([x, y], np.float64)
    return statistics.correlation(*both.tolist()) if np.ptp(both, axis=1).min() > 1e-12 else np.nan


def _frequencies(partners: Positions) -> tuple[Indices, Indices, Floats]:
    """The residue, slot and frequency of each slot in use, from partners by alignment."""
    slots = 2 * (np.maximum.accumulate(partners, axis=1) + 1) - (partners >= 0)
    width = int(slots.max()) + 1
    keys, counts = np.unique(np.arange(slots.shape[1]) * width + slots, return_counts=True)
    return keys // width, keys % width, counts / len(partners)
