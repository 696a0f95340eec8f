"""Probabilities on float lanes, for scores that are a bilinear form of two residues' features."""

import math
from abc import abstractmethod

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.family import lanes
from paramtune.dp.family.lanes import GAP_TERMS, PAIR_TERMS, WIDTH
from paramtune.dp.family.links import Singles
from paramtune.dp.posterior.partition import Floats, Gaps, Long, forward_backward
from paramtune.dp.simd.vectors import aligned_empty
from paramtune.models.consistency.sources.base import (
    SMALLEST,
    Found,
    Source,
    Track,
    gathered,
    probable,
)

_MAX_LANE_CELLS = (512 << 20) // (2 * 4 * WIDTH)  # larger pairs go one at a time
_PAIRS_A_RESIDUE = 30  # room, on average over a lane's rows
_TOLERANCE = 0.01  # of a lane's forward total


class Bilinear(Source):
    """A track holds the gap terms of `dp.family.lanes`, and then the features.

    Attributes
    ----------
    signs
        Two residues score the sum of their features' products, each times its sign.
    long
        The costs of a gap's long form, if it has one.
    """

    signs: Singles
    long: Long | None = None

    @abstractmethod
    def pair_terms(self, own: NDArray[np.intp], other: NDArray[np.intp]) -> Floats:
        """Shape (..., PAIR_TERMS): one side's terms, given its length and the other side's."""

    def compare(self, firsts: list[Track], others: list[Track], skips: list[int]) -> list[Found]:
        found: list[list[Found]] = [[] for _ in firsts]
        for start in range(0, len(others), WIDTH):
            block = _Block(self, firsts, others[start : start + WIDTH])
            for k, skip in enumerate(skips):
                if skip - start < len(block.others):
                    part = block.against(k, max(skip - start, 0))
                    found[k].append(part._replace(other=part.other + start))
        return [*map(gathered, found)]

    def table(self, a: Track, b: Track) -> Floats:
        """All probabilities of one pair, in numbers of any range."""
        lengths = np.array([len(a.numbers), len(b.numbers)])
        terms = self.pair_terms(lengths, lengths[::-1])
        scores = (a.numbers[:, GAP_TERMS:] * self.signs) @ b.numbers[:, GAP_TERMS:].T
        scores += terms[:, lanes.BIAS].sum()
        gaps = _gaps(a, terms[0]), _gaps(b, terms[1])
        return forward_backward(scores, *gaps, long=self.long).probabilities


class _Block:
    """Up to `WIDTH` sequences side by side, and the room to compare each of `firsts` with them."""

    def __init__(self, source: Bilinear, firsts: list[Track], others: list[Track]) -> None:
        self.source, self.firsts, self.others = source, firsts, others
        filled = others + others[-1:] * (WIDTH - len(others))
        lengths = np.array([len(track.numbers) for track in filled])
        self.lengths, n = lengths.astype(np.float32), int(lengths.max())
        numbers = np.zeros((n, WIDTH, others[0].numbers.shape[1]), np.float32)
        for k, track in enumerate(filled):
            numbers[: lengths[k], k] = track.numbers
        self.gaps = numbers[..., :GAP_TERMS].swapaxes(1, 2).copy()
        self.features = numbers.reshape(n * WIDTH, -1)[:, GAP_TERMS:].T
        heights = np.array([len(track.numbers) for track in firsts])
        sides = np.array(np.broadcast_arrays(heights[:, None], lengths))
        terms = source.pair_terms(sides, sides[::-1]).transpose(1, 0, 3, 2)
        self.terms = np.ascontiguousarray(terms, np.float32).reshape(-1, 2, PAIR_TERMS, WIDTH)
        m = int(heights[heights * n <= _MAX_LANE_CELLS].max(initial=0))
        self.room = aligned_empty(m * n * WIDTH + lanes.room_needed(m, n), np.float32)
        self.places = np.empty((_PAIRS_A_RESIDUE * m * WIDTH, 3), np.int32)
        self.values = np.empty(len(self.places), np.float32)

    def against(self, first: int, skip: int) -> Found:
        a, parts, left = self.firsts[first], [], [*range(skip, len(self.others))]
        if len(a.numbers) * len(self.gaps) <= _MAX_LANE_CELLS:
            found, is_exact = self._on_lanes(a, self.terms[first])
            is_exact[:skip] = is_exact[len(self.others) :] = False
            kept = is_exact[found.other]
            parts = [Found._make(field[kept] for field in found)]
            left = [k for k in left if not is_exact[k]]
        return gathered(parts + [probable(self.source.table(a, self.others[k]), k) for k in left])

    def _on_lanes(self, a: Track, terms: Singles) -> tuple[Found, NDArray[np.bool_]]:
        m, n = len(a.numbers), len(self.gaps)
        scores, room = self.room[: m * n * WIDTH].reshape(m, -1), self.room[m * n * WIDTH :]
        np.matmul(a.numbers[:, GAP_TERMS:] * self.source.signs, self.features, out=scores)
        gaps = a.numbers[:, :GAP_TERMS, None].repeat(WIDTH, axis=2)
        arrived = np.empty(WIDTH, np.float32)
        inputs = scores.reshape(m, n, WIDTH), gaps, self.gaps, self.lengths, terms
        outputs = self.places, self.values, arrived
        opening, extension = self.source.long or (math.inf, math.inf)
        long = math.exp(-opening), math.exp(-extension)
        count = lanes.sweep(*inputs, long, SMALLEST, room, *outputs)
        is_exact = (np.abs(arrived - 1) < _TOLERANCE) & (count >= 0)
        own, position, other = self.places[: max(count, 0)].T
        return Found(own, position, other, self.values[: len(own)]), is_exact


def factored(form: Floats, sample: Floats, rank: int) -> tuple[Singles, Singles]:
    """A basis of at most `rank` columns and their signs, which best keep the sample's scores."""
    spreads, axes = np.linalg.eigh(sample.T @ sample / len(sample))
    roots = np.sqrt(spreads.clip(0) + 1e-4)
    sizes, turns = np.linalg.eigh((axes * roots).T @ form @ (axes * roots))
    kept = np.argsort(-np.abs(sizes))[:rank]
    basis = axes / roots @ turns[:, kept] * np.sqrt(np.abs(sizes[kept]))
    return basis.astype(np.float32), np.sign(sizes[kept]).astype(np.float32)


def _gaps(track: Track, terms: Floats) -> Gaps:
    own = track.numbers[:, :GAP_TERMS].astype(np.float64)
    opens = np.r_[terms[lanes.FIRST_OPEN], own[:, lanes.OPEN_AFTER] + terms[lanes.OPEN]]
    extends = np.r_[0, own[:, lanes.EXTEND_AFTER] + terms[lanes.EXTEND]]
    opens[-1], extends[[0, -1]] = terms[lanes.LAST_OPEN], terms[lanes.END_EXTEND]
    return Gaps(own[:, lanes.OWN_OPEN], np.zeros(len(own)), opens, extends)
