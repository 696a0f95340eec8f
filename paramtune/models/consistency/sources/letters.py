"""Probabilities under a substitution matrix and affine gaps."""

import numpy as np

from paramtune.arrays import Floats, Indices
from paramtune.dp.family.lanes import GAP_TERMS
from paramtune.models.consistency.sources.base import Track
from paramtune.models.consistency.sources.bilinear import Bilinear
from paramtune.scoring.parameter import Values
from paramtune.sequences.sequence import Sequence


class Letters(Bilinear):
    """`scores` is symmetric, of shape (26, 26). `terms` are named as those of `affine`."""

    def __init__(self, method: str, scores: Floats, terms: Values, temperature: float) -> None:
        self.method = method
        sizes, axes = np.linalg.eigh(scores / temperature)
        kept = np.abs(sizes) > 1e-6
        features = axes[:, kept] * np.sqrt(np.abs(sizes[kept]))
        self._numbers = np.pad(features, ((0, 0), (GAP_TERMS, 0))).astype(np.float32)
        self.signs = np.sign(sizes[kept]).astype(np.float32)
        opening, extension, end_open, end_extend = gap_costs(terms)
        costs = terms.get("bias", 0.0) / 2, opening, extension, end_open, end_open, end_extend
        self._terms = np.array(costs) / temperature

    def read(self, sequences: list[Sequence]) -> list[Track]:
        return [Track(each, self._numbers[each.codes]) for each in sequences]

    def pair_terms(self, own: Indices, other: Indices) -> Floats:
        return np.broadcast_to(self._terms, (*own.shape, len(self._terms)))


def gap_costs(terms: Values) -> tuple[float, float, float, float]:
    """The costs to open and to extend an inner gap, and those of an end gap."""
    opening, extension = terms["gap_open"], terms["gap_extend"]
    return opening, extension, terms.get("end_open", opening), terms.get("end_extend", extension)
