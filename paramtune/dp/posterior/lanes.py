"""Posterior decoding of one pair under many parameter sets, one set in each lane."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from paramtune.arrays import Array, Floats, Mask, Positions
from paramtune.dp.posterior.decoding import Decoder, trace_back
from paramtune.dp.posterior.exponentials import exponentials, single_exponentials
from paramtune.dp.posterior.partition import MAX_ERROR
from paramtune.dp.posterior.sweeps import Side, sweep
from paramtune.dp.posterior.weights import LANES, SINGLES, WIDTH
from paramtune.dp.simd.vectors import aligned_empty

# Larger pairs go one parameter set at a time, so that a thread's table stays under 256 MiB.
MAX_CELLS = (256 << 20) // LANES.itemsize
_MAX_SINGLE_ERROR = 1e-7  # about the rounding error of single precision


class Decoded(NamedTuple):
    """For each lane: the partners of the first sequence, ln Z, and whether floats were enough."""

    partners: Positions
    log_z: Floats
    is_exact: Mask


class Workspace:
    """Memory that is reused from pair to pair, so one thread uses it."""

    def __init__(self, kind: np.dtype = LANES) -> None:
        self.kind = kind
        self._rooms: dict[str, Array] = {}

    def weights(self, scores: Floats, shifts: Floats, factors: Floats) -> Array:
        """exp((score + shift) * factor), with one shift and one factor for each lane."""
        weights = self._room("weights", *scores.shape)
        fill = single_exponentials if self.kind == SINGLES else exponentials
        lanes = (np.array([(numbers,)], self.kind) for numbers in (shifts, factors))
        fill(scores.ravel(), *lanes, weights)
        return weights

    def decode(
        self, pairs: Array, a: Side, b: Side, mode: int, long: Array | None, thresholds: Floats
    ) -> Decoded:
        """The first five arguments are those of `sweep`."""
        m, n = len(a.kinds) - 1, len(b.kinds) - 1
        scales, partners = np.empty(m + 3, self.kind), np.empty((WIDTH, m), np.int32)
        decoder = Decoder(thresholds.view(LANES), np.zeros(n, LANES), np.empty((m, n, 2), np.uint8))
        sweep(pairs, a, b, mode, long, self._room("sums", m + 1, n + 1), scales, None, decoder)
        trace_back(decoder.moves, partners)
        by_lane = scales[scales.dtype.names[0]].T.astype(np.float64, order="C")
        with np.errstate(divide="ignore", invalid="ignore"):
            log_z = np.log(by_lane[:, :-1]).sum(axis=1)
        allowed = _MAX_SINGLE_ERROR if self.kind == SINGLES else MAX_ERROR
        return Decoded(partners, log_z, by_lane[:, -1] < allowed)

    def _room(self, name: str, height: int, width: int) -> Array:
        if name not in self._rooms or len(self._rooms[name]) < height * width:
            self._rooms[name] = aligned_empty(height * width, self.kind)
        return self._rooms[name][: height * width].reshape(height, width)


def in_blocks(items: list[ArrayLike]) -> Floats:
    """Shape (blocks, ..., lanes); spare lanes repeat the last item."""
    padded = np.array(items + items[-1:] * (-len(items) % WIDTH), np.float64)
    return np.moveaxis(padded.reshape(-1, WIDTH, *padded.shape[1:]), 1, -1).copy()
