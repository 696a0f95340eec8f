"""How alike the rows are that share a letter in a column: the evidence that PSIC weighs."""

import numpy as np

from paramtune.arrays import Codes, Floats
from paramtune.dp.simd.jit import kernel


@kernel
def agreement(codes: Codes, letters: int) -> Floats:
    """For each column and letter, the share of other columns in which its rows all agree.

    `codes` has shape (rows, columns) and holds `letters` for a gap. Columns in which any of the
    rows has a gap are left out; the share is 0 if that leaves none.
    """
    rows, width = codes.shape
    share = np.zeros((width, letters))
    lowest = np.empty((letters, width), np.uint8)
    highest = np.empty((letters, width), np.uint8)
    for column in range(width):
        seen = np.zeros(letters, np.bool_)
        for row in range(rows):
            letter = codes[row, column]
            if letter < letters:
                _widen(lowest[letter], highest[letter], codes[row], seen[letter])
                seen[letter] = True
        for letter in np.flatnonzero(seen):
            share[column, letter] = _share(lowest[letter], highest[letter], letters)
    return share


@kernel
def _widen(lowest: Codes, highest: Codes, row: Codes, seen: bool) -> None:
    for column in range(len(row)):
        lowest[column] = min(lowest[column], row[column]) if seen else row[column]
        highest[column] = max(highest[column], row[column]) if seen else row[column]


@kernel
def _share(lowest: Codes, highest: Codes, gap: int) -> float:
    filled = agreeing = -1  # the column that chose the rows does not count
    for column in range(len(lowest)):
        filled += highest[column] < gap
        agreeing += (highest[column] < gap) & (highest[column] == lowest[column])
    return agreeing / max(filled, 1)
