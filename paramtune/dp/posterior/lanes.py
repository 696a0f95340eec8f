"""Posterior decoding of one pair under many parameter sets, one set in each lane."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.posterior.decoding import Decoder, trace_back
from paramtune.dp.posterior.sweeps import Side, sweep
from paramtune.dp.posterior.weights import WIDTH, constants, store
from paramtune.dp.simd.jit import kernel


@kernel
def decode_blocks(
    pairs: NDArray[Any],
    gaps: NDArray[Any],
    thresholds: NDArray[Any],
    a: tuple[NDArray[np.intp], NDArray[np.intp]],
    b: tuple[NDArray[np.intp], NDArray[np.intp]],
    mode: int,
    table: NDArray[Any],
    scales: NDArray[Any],
    partners: NDArray[np.int32],
) -> None:
    """Sweep and decode each block of lanes; `a` and `b` are the letters and kinds of a `Side`.

    The first axis of `pairs`, `gaps`, `thresholds`, `scales` and `partners` runs over the blocks.
    """
    m, n = table.shape[0] - 1, table.shape[1] - 1
    sums, moves = np.empty(n, table.dtype), np.empty((m, n, 2), np.uint8)
    for block in range(len(pairs)):
        for j in range(n):
            store(sums, j, constants(sums)[0])
        side_a, side_b = Side(a[0], a[1], gaps[block]), Side(b[0], b[1], gaps[block])
        decoder = Decoder(thresholds[block], sums, moves)
        sweep(pairs[block], side_a, side_b, mode, table, scales[block], None, decoder)
        for lane in range(WIDTH):
            trace_back(moves, lane, partners[block, lane])
