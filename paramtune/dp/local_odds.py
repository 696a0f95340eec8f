"""The Forward algorithm for a sequence and a profile: the odds of all their local alignments."""

import numpy as np

from paramtune.arrays import Codes, Floats
from paramtune.dp.simd.jit import kernel

_BEYOND_DOUBT = 1e100  # far past any threshold, and far below overflow


@kernel
def local_odds(odds: Floats, letters: Codes, gap_open: float, gap_extend: float) -> float:
    """`odds` has shape (letters, columns); the gap terms are factors. The sum stops at 1e100."""
    width = odds.shape[1]
    paired, inserted = np.zeros(width), np.zeros(width)  # at the residue before
    total = 0.0
    for letter in letters:
        diagonal = match = deleted = 0.0
        for column in range(width):
            deleted = gap_open * match + gap_extend * deleted
            match = odds[letter, column] * (1 + diagonal)
            diagonal = paired[column] + inserted[column]
            inserted[column] = gap_open * paired[column] + gap_extend * inserted[column]
            paired[column] = match + deleted
            total += match
        if total > _BEYOND_DOUBT:
            return _BEYOND_DOUBT
    return total
