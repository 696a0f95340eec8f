"""The pair probabilities of one sequence with several others, one in each lane of 32-bit floats.

The states and gap terms are those of `dp.posterior` in global mode. A trace may also begin or end
at any pair for a fixed price, which lets both sequences overhang at one end.

The backward sums are scaled row by row, and raised by a floor so that none is lost. The forward
sums take the same scales, which makes forward times backward a probability. They follow real
traces alone, so they arrive at 1 only if the floor did not matter: that checks each lane.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.family.floats import exp, fma
from paramtune.dp.simd.jit import kernel
from paramtune.dp.simd.vectors import any_lane, lane_count, load, maximum, select, splat, store

Singles = NDArray[np.float32]
WIDTH = lane_count(np.float32)

# A position's own costs: to open a gap with its residue, and to open and extend one after it.
OWN_OPEN, OPEN_AFTER, EXTEND_AFTER = range(GAP_TERMS := 3)
# What a pair adds on each side: to every score, and to the costs of the inner and the end places.
BIAS, OPEN, EXTEND, FIRST_OPEN, LAST_OPEN, END_EXTEND = range(PAIR_TERMS := 6)

# A position's weights: its residue as a gap's first space, the first and a later space opposite the
# place after it, and what it adds to a score.
_OWN, _FIRST, _LATER, _SHIFT = range(WEIGHTS := 4)
_TOP, _FLOOR, _FORWARD_FLOOR, _NEVER = 1e15, 1e-25, 1e-24, 60.0
_inner = kernel(no_cpython_wrapper=True, _nrt=False)


@kernel
def sweep(
    scores: Singles,
    gaps_a: Singles,
    gaps_b: Singles,
    lengths: Singles,
    terms: Singles,
    flank: float,
    smallest: float,
    room: Singles,
    places: NDArray[np.int32],
    values: Singles,
    arrived: Singles,
) -> int:
    """List the pairs more probable than `smallest`, as far as there is room, and count them.

    Parameters
    ----------
    scores
        Shape (m, n, lanes), in nats. It is overwritten.
    gaps_a, gaps_b, terms
        Shapes (m, GAP_TERMS, lanes), (n, GAP_TERMS, lanes) and (2, PAIR_TERMS, lanes).
    lengths
        Of the sequence in each lane.
    flank
        The weight of beginning, and of ending, at any pair.
    room
        For `room_needed(m, n)` floats.
    places, values
        Receive each pair's row, column and lane, by ascending row, and its probability.
    arrived
        Receives the forward total of each lane, which is near 1 if the lane can be trusted.
    """
    m, n = len(gaps_a), len(gaps_b)
    cuts = WIDTH * np.cumsum(np.array([WEIGHTS * (m + 1), WEIGHTS * (n + 1), 2 * m + 2, 3 * n + 3]))
    a, b, scales = room[: cuts[0]], room[cuts[0] : cuts[1]], room[cuts[1] : cuts[2]]
    rows, table = room[cuts[2] : cuts[3]], room[cuts[3] :]
    ends = load(lengths, 0)
    _weigh(gaps_a, splat(ends, m), terms, 0, a)
    _weigh(gaps_b, ends, terms, 1, b)
    total = _backward(scores, a, b, ends, splat(ends, flank), scales, rows, table)
    hits = np.empty(n + 1, np.int32)
    start = 1.0 / total
    return _forward(
        scores, a, b, lengths, start, start * flank, scales, rows, table, smallest, hits, places,
        values, arrived,
    )  # fmt: skip


def room_needed(m: int, n: int) -> int:
    return WIDTH * ((m + 1) * (n + 1) + (WEIGHTS + 3) * (m + n + 2))


@_inner
def _weigh(gaps: Singles, ends: Any, terms: Singles, side: int, weights: Singles) -> None:
    at, zero = side * PAIR_TERMS, splat(ends, 0)
    bias = load(terms, BIAS) + load(terms, PAIR_TERMS + BIAS)
    for p in range(len(gaps) + 1):
        own, opening, extension = zero, load(terms, at + FIRST_OPEN), load(terms, at + END_EXTEND)
        if p:
            own, is_last = load(gaps, GAP_TERMS * (p - 1) + OWN_OPEN), ends == p
            opening = load(gaps, GAP_TERMS * (p - 1) + OPEN_AFTER) + load(terms, at + OPEN)
            inner = load(gaps, GAP_TERMS * (p - 1) + EXTEND_AFTER) + load(terms, at + EXTEND)
            opening = select(is_last, load(terms, at + LAST_OPEN), opening)
            extension = select(is_last, extension, inner)
        is_past = ends < p
        store(weights, WEIGHTS * p + _OWN, select(is_past, zero, exp(zero - own)))
        store(weights, WEIGHTS * p + _FIRST, select(is_past, zero, exp(zero - opening - extension)))
        store(weights, WEIGHTS * p + _LATER, select(is_past, zero, exp(zero - extension)))
        store(weights, WEIGHTS * p + _SHIFT, select(is_past, -_NEVER, bias))


@_inner
def _backward(
    scores: Singles,
    a: Singles,
    b: Singles,
    ends: Any,
    flank: Any,
    scales: Singles,
    rows: Singles,
    table: Singles,
) -> Any:
    """Leave scaled weights in `scores` and the sums of A in `table`, and return the total."""
    m, n = scores.shape[:2]
    zero, floor = splat(ends, 0), splat(ends, _FLOOR)
    unit, begun, total, in_b, b_first = flank * _TOP, zero, zero, zero, zero
    first, later = load(a, WEIGHTS * m + _FIRST), load(a, WEIGHTS * m + _LATER)
    for j in range(n, -1, -1):
        done = select(ends == j, splat(ends, _TOP), floor)
        in_a, in_b = done + b_first, fma(later, in_b, done)
        b_first = load(b, WEIGHTS * j + _OWN) * first * in_b
        store(rows, j, in_a)
        store(table, m * (n + 1) + j, in_a + select(ends < j, zero, unit))
        total += in_a + unit
    store(scales, 2 * m + 1, unit)
    for i in range(m - 1, -1, -1):
        scale = _TOP / total
        unit, begun = select(unit > floor, unit * scale, zero), begun * scale
        store(scales, 2 * i, scale)
        store(scales, 2 * i + 1, unit)
        first, later = load(a, WEIGHTS * i + _FIRST), load(a, WEIGHTS * i + _LATER)
        own, ending = load(a, WEIGHTS * (i + 1) + _OWN), unit if i else zero
        row, below = i * (n + 1), (i + 1) * (n + 1)
        total, in_b, b_first, paired = zero, zero, zero, floor
        for j in range(n, -1, -1):
            c_below, either = load(rows, j) * scale, paired + b_first
            in_b = fma(later, in_b, paired)
            in_a = fma(load(b, WEIGHTS * j + _FIRST) * own, c_below, either)
            store(rows, j, fma(load(b, WEIGHTS * j + _LATER), c_below, either))
            store(table, row + j, in_a + ending)
            total += in_a
            if j:
                b_first = load(b, WEIGHTS * j + _OWN) * first * in_b
                weight = exp(load(scores, i * n + j - 1) + load(b, WEIGHTS * j + _SHIFT)) * scale
                store(scores, i * n + j - 1, weight)
                paired = fma(weight, load(table, below + j), floor)
                begun = fma(paired, flank, begun)
        total += unit + begun
    return load(table, 0) + begun


@_inner
def _forward(
    weights: Singles,
    a: Singles,
    b: Singles,
    lengths: Singles,
    start: Any,
    unit: Any,
    scales: Singles,
    rows: Singles,
    table: Singles,
    smallest: float,
    hits: NDArray[np.int32],
    places: NDArray[np.int32],
    values: Singles,
    arrived: Singles,
) -> int:
    """`rows` holds A, C and the sum of all states for each cell of the last row."""
    m, n = weights.shape[:2]
    ends = load(lengths, 0)
    zero, floor, least = splat(ends, 0), splat(ends, _FORWARD_FLOOR), splat(ends, smallest)
    in_b, ended, count = zero, zero, 0
    for j in range(n + 1):
        if j == 1:
            in_b = start * load(b, WEIGHTS + _OWN) * load(a, _FIRST)
        else:
            in_b = fma(in_b, load(a, _LATER), floor)
        store(rows, 3 * j, zero if j else start)
        store(rows, 3 * j + 1, zero)
        store(rows, 3 * j + 2, in_b if j else start)
    for i in range(1, m + 1):
        scale, own = load(scales, 2 * i - 2), load(a, WEIGHTS * i + _OWN)
        first, later = load(a, WEIGHTS * i + _FIRST), load(a, WEIGHTS * i + _LATER)
        in_a, in_b, a_or_c, paired, found = zero, zero, zero, zero, 0
        for j in range(n + 1):
            in_b = fma(later, in_b, load(b, WEIGHTS * j + _OWN) * first * a_or_c)
            c_first = load(b, WEIGHTS * j + _FIRST) * own * load(rows, 3 * j)
            in_c = fma(load(b, WEIGHTS * j + _LATER), load(rows, 3 * j + 1), c_first) * scale
            a_or_c, corner = in_a + in_c, load(rows, 3 * j + 2)
            store(rows, 3 * j, in_a)
            store(rows, 3 * j + 1, in_c)
            store(rows, 3 * j + 2, a_or_c + in_b)
            paired += in_a
            # A product could be subnormal, which some processors take a hundred cycles over.
            hits[found] = j
            found += any_lane(in_a > least / load(table, i * (n + 1) + j))
            if j < n:
                in_a = fma(load(weights, (i - 1) * n + j), corner + unit, floor)
        ended = fma(paired, load(scales, 2 * i + 1), ended)
        unit = select(unit > floor, unit * scale, zero)
        for j in hits[:found]:
            if count + WIDTH > len(values):
                return -1
            backward = load(table, i * (n + 1) + j)
            store(arrived, 0, select(ends < j, zero, maximum(load(rows, 3 * j), floor) * backward))
            for k in range(WIDTH):
                places[count, 0], places[count, 1], places[count, 2] = i - 1, j - 1, k
                values[count] = arrived[k]
                count += arrived[k] > smallest
    store(arrived, 0, ended)
    for k in range(WIDTH):
        arrived[k] += _TOP * rows[(3 * int(lengths[k]) + 2) * WIDTH + k]
    return count
