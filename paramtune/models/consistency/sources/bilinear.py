"""Probabilities for scores that are a bilinear form of two residues' features."""

import math
from abc import abstractmethod

import numpy as np

from paramtune.arrays import Floats, Indices, Singles
from paramtune.dp.posterior.partition import Long
from paramtune.models.consistency.sources.base import Track
from paramtune.models.consistency.sources.lanes import Costs, OnLanes


class Bilinear(OnLanes):
    """`long` holds the costs of a gap's long form, if it has one."""

    signs: Singles = np.empty(0, np.float32)
    long: Long | None = None

    @abstractmethod
    def pair_terms(self, own: Indices, other: Indices) -> Floats:
        """Shape (..., PAIR_TERMS): one sequence's terms, given its length and the other's."""

    def numbers(self, track: Track) -> Singles:
        return track.numbers

    def costs(self, firsts: list[Track], others: list[Track]) -> list[Costs]:
        heights, widths = ([len(each.sequence) for each in some] for some in (firsts, others))
        lengths = np.array(np.broadcast_arrays(np.array(heights)[:, None], widths))
        terms = self.pair_terms(lengths, lengths[::-1]).transpose(1, 0, 3, 2)
        whole, no_matrix = np.ones(len(others)), np.zeros((len(others), 1, 1), np.float32)
        long = np.outer(self.long or (math.inf, math.inf), whole)
        return [Costs(each, whole, long, no_matrix) for each in terms]


def factored(form: Floats, sample: Floats, rank: int) -> tuple[Singles, Singles]:
    """A basis of at most `rank` columns and their signs, which best keep the sample's scores."""
    spreads, axes = np.linalg.eigh(sample.T @ sample / len(sample))
    roots = np.sqrt(spreads.clip(0) + 1e-4)
    sizes, turns = np.linalg.eigh((axes * roots).T @ form @ (axes * roots))
    kept = np.argsort(-np.abs(sizes))[:rank]
    basis = axes / roots @ turns[:, kept] * np.sqrt(np.abs(sizes[kept]))
    return basis.astype(np.float32), np.sign(sizes[kept]).astype(np.float32)
