"""Whole tables over the traces of one pair, of best scores or sums, and walks back through them.

The states are those of `sweeps`. Scores are whole numbers held in floats, so ties are exact and
-inf marks what cannot be reached. A sum is held as temperature * ln(sum), in the scores' unit; at
temperature 0 that is the maximum.
"""

import math
from typing import NamedTuple

import numpy as np

from paramtune.arrays import Floats, Indices, Positions
from paramtune.dp.simd.jit import kernel

# The three states, and the source of a trace's first pair where the ends are free.
M, Y, X, BEGIN = range(4)
Y_FIRST, Y_LATER, X_FIRST, X_LATER = range(4)


class Grid(NamedTuple):
    """The score of every step. Cell (i, j) follows i residues of a and j of b."""

    pairs: Floats  # shape (m, n)
    kinds_a: Indices
    kinds_b: Indices
    # `gaps[kinds_a[i], kinds_b[j]]` scores the four ways into cell (i, j) by a gap position.
    gaps: Floats
    # Shape (2, length + 1): the score of leaving all residues up to a position, and all after it,
    # outside the first and last pair. In global mode that is -inf.
    ends_a: Floats
    ends_b: Floats
    origin: float  # the score of state M in cell (0, 0): 0 in global mode, else -inf


@kernel(inline="always")
def ways_in(
    grid: Grid, table: Floats, state: int, i: int, j: int
) -> tuple[float, tuple[float, float, float, float]]:
    """The score of the step into a state, and the table's entry by way of M, Y, X and BEGIN."""
    none = -math.inf
    if (i == 0 and state != Y) or (j == 0 and state != X):
        return 0.0, (none, none, none, none)
    if state == M:
        step, i, j = grid.pairs[i - 1, j - 1], i - 1, j - 1
        begin = grid.ends_a[0, i] + grid.ends_b[0, j]
        return step, (table[i, j, M], table[i, j, Y], table[i, j, X], begin)
    # The step is a later gap position; a first one differs from it by the opening.
    first = Y_FIRST if state == Y else X_FIRST
    step = grid.gaps[grid.kinds_a[i], grid.kinds_b[j], first + 1]
    opening = grid.gaps[grid.kinds_a[i], grid.kinds_b[j], first] - step
    if state == Y:
        j -= 1
        return step, (table[i, j, M] + opening, table[i, j, Y], table[i, j, X] + opening, none)
    return step, (table[i - 1, j, M] + opening, none, table[i - 1, j, X], none)


@kernel
def fill(grid: Grid, temperature: float) -> Floats:
    """Shape (m + 1, n + 1, 3): the sum over the paths that end in each cell and state."""
    table = np.empty((len(grid.kinds_a), len(grid.kinds_b), 3))
    for i in range(table.shape[0]):
        for j in range(table.shape[1]):
            for state in range(3):
                step, ways = ways_in(grid, table, state, i, j)
                best = max(ways)
                if temperature > 0 and best > -math.inf:
                    total = 0.0
                    for way in ways:
                        total += math.exp((way - best) / temperature)
                    best += temperature * math.log(total)
                table[i, j, state] = step + best
            if i == 0 and j == 0:
                table[0, 0, M] = grid.origin
    return table


@kernel
def walk_back(
    grid: Grid, table: Floats, state: int, i: int, j: int, noise: Floats, partner: Positions
) -> float:
    """Enter the pairs of a path that ends in this state and cell, and return its score.

    Each step takes the way whose entry plus `noise[i + j, way]` is largest. Zeros give a best
    path, and Gumbel noise on the scale of the temperature gives a Boltzmann sample.
    """
    score = 0.0
    while i > 0 or j > 0:
        step, ways = ways_in(grid, table, state, i, j)
        way = 0
        for other in range(1, 4):
            if ways[other] + noise[i + j, other] > ways[way] + noise[i + j, way]:
                way = other
        if state == M:
            partner[i - 1] = j - 1
        if way == BEGIN:
            return score + step + ways[BEGIN]
        i, j = i - (state != Y), j - (state != X)
        score += step + np.rint(ways[way] - table[i, j, way])  # the opening, if any
        state = way
    return score
