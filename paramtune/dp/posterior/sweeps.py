"""The backward and forward sums over all affine alignments, for any kind of `weights`.

State M ends in a pair, X in a residue of the first sequence opposite a gap, and Y in one of the
second. X may pass to Y but never Y to X, so each trace has one path. If gaps have a long form,
X and Y each have a twin, which opens as they do and extends at its own weight.

Cell (i, j) follows i residues of the first sequence and j of the second. Its pair weighs
`pairs[a.letters[i], b.letters[j]]`. Position p of a sequence stands for its p-th residue and the
place after it, and has the gap weights `gaps[kinds[p]]`; a table of few letters and kinds stays in
the cache however many lanes there are.

Each row is divided by the total of the row before, but a path that matters in the end can still be
too light for a float on its way. So every cell is raised by a floor. That makes the backward sums
upper bounds, from which `sweep` bounds the error.
"""

from typing import Any, NamedTuple

import numpy as np

from paramtune.arrays import Array, Indices
from paramtune.dp.posterior.decoding import add_row
from paramtune.dp.posterior.weights import constants, load, prefetch, store
from paramtune.dp.simd.jit import inner, kernel

GLOBAL, LOCAL, GLOBAL_LOCAL = range(3)
# Columns of `Side.gaps`: the residue is the first of a gap, or a later one; then the same for the
# other sequence's residues opposite the place. A gap position weighs the product of its two terms.
FIRST, LATER, FIRST_OPPOSITE, LATER_OPPOSITE = range(4)
# Further columns of `Usage.b`: all residues up to the position, or all after it, are an overhang.
LEAD, TAIL = 4, 5
USES = 6
AFTER = 4  # backward sums that the uses need: after a first and a later gap position, in Y and in X
_AHEAD = 48  # cells to prefetch, since a long pair's table of lanes outgrows the cache


class Side(NamedTuple):
    """One sequence of length L.

    `kinds` covers positions 0 to L, and `gaps` has four columns. `letters` covers 0 to L + 1, with
    any valid letter at both ends.
    """

    letters: Indices
    kinds: Indices
    gaps: Array


class Usage(NamedTuple):
    """What the expected uses of gap weights need."""

    backward: Array  # room for each cell's `AFTER` backward sums
    units: Array  # and for the number 1 in each row's scale
    a: Array  # the uses, of shape (length + 1, USES), zero at first
    b: Array


class _Work(NamedTuple):
    """The arguments of `sweep`, and its scratch space."""

    pairs: Array
    a: Side
    b: Side
    free_ends: bool  # a trace may begin and end at any pair
    table: Array
    scales: Array
    overhangs: Array  # by column: the weights of leaving b unpaired up to it, and after it
    rows: Array  # the neighbouring row: X going backward; all states, M and X going forward
    long_row: Array  # the same for the long form of X


@kernel
def sweep(
    pairs: Array,
    a: Side,
    b: Side,
    mode: int,
    long: Any,
    table: Array,
    scales: Array,
    usage: Any,
    decoder: Any,
) -> None:
    """Fill `table`, of shape (m + 1, n + 1), with the pair probabilities, from (1, 1) on.

    `long` holds two weights of a gap's long form: beside its first position, and for each other.
    `scales` has m + 3 numbers. Z is the product of all but the last, which bounds the error of
    any probability, up to a small factor; it is NaN after an overflow.

    `long`, `usage` and `decoder` may be None. A `Decoder` gets each row of probabilities in place
    of the table, which saves two passes over memory.
    """
    overhangs = np.empty((len(b.kinds), 2), table.dtype)
    rows = np.empty((len(b.kinds), 3), table.dtype)
    long_row = np.empty(len(b.kinds), table.dtype)
    _weigh_overhangs(a, b, mode, overhangs)
    work = _Work(pairs, a, b, mode != GLOBAL, table, scales, overhangs, rows, long_row)
    _backward(work, long, usage)
    _forward(work, long, usage, decoder)


@inner
def _weigh_overhangs(a: Side, b: Side, mode: int, overhangs: Array) -> None:
    _, one, _ = constants(overhangs)
    n = len(b.kinds) - 1
    for j in range(2 * n + 2):
        store(overhangs, j, one)
    if mode != GLOBAL_LOCAL:
        return
    start, end = 4 * a.kinds[0] + FIRST_OPPOSITE, 4 * a.kinds[-1] + FIRST_OPPOSITE
    lead = rest = one
    for j in range(1, n + 1):
        term = FIRST if j == 1 else LATER
        lead *= load(b.gaps, 4 * b.kinds[j] + term) * load(a.gaps, start + term)
        store(overhangs, 2 * j, lead)
    for j in range(n, 0, -1):
        first = load(b.gaps, 4 * b.kinds[j] + FIRST) * load(a.gaps, end + FIRST)
        store(overhangs, 2 * j - 1, first * rest)
        rest *= load(b.gaps, 4 * b.kinds[j] + LATER) * load(a.gaps, end + LATER)


@kernel(inline="always")
def _terms(side: Side, position: int, first: int) -> tuple[Any, Any]:
    """The weights of a first and of a later gap position, from column `first` and the next."""
    at = 4 * side.kinds[position] + first
    return load(side.gaps, at), load(side.gaps, at + 1)


@inner
def _backward(work: _Work, long: Any, usage: Any) -> None:
    """Leave the backward sums of M in the table, and in `scales[i]` the total of row i."""
    zero, one, _ = constants(work.table)
    m, n = work.table.shape[0] - 1, work.table.shape[1] - 1
    for j in range(n + 1):
        store(work.rows, j, zero)
        store(work.long_row, j, zero)
        store(work.table, m * (n + 1) + j, zero)
    # With free ends, `unit` is 1 in the row's scale and `begun` sums the traces from that row on.
    scale, unit = one, one if work.free_ends else zero
    begun = unit * load(work.overhangs, 2 * n)
    for i in range(m, -1, -1):
        total = _backward_row(work, long, i, scale, usage)
        if work.free_ends and i > 0:
            begun += _end_and_begin_in_row(work, i, unit)
        if usage is not None:
            store(usage.units, i, unit)
        total += unit + begun
        store(work.scales, i, total)
        scale = one / total
        unit, begun = unit * scale, begun * scale
    store(work.scales, m + 1, begun if work.free_ends else load(work.table, 0) * scale)


@inner
def _backward_row(work: _Work, long: Any, i: int, scale: Any, usage: Any) -> Any:
    table, rows, b = work.table, work.rows, work.b
    zero, one, floor = constants(table)
    height, width = table.shape
    place_first, place_later = _terms(work.a, i, FIRST_OPPOSITE)
    own_first, own_later = _terms(work.a, min(i + 1, height - 1), FIRST)
    own_first, own_later = own_first * scale, own_later * scale
    letter = work.a.letters[i + 1] * work.pairs.shape[1]
    row, below = i * width, min(i + 1, height - 1) * width
    paired = one if i == height - 1 and not work.free_ends else zero
    total = y_first = y_later = long_y = zero
    if long is not None:
        long_first, long_later = load(long, 0), load(long, 1)
    for j in range(width - 1, -1, -1):
        kind, x_below = 4 * b.kinds[np.uint64(j)], load(rows, j)
        either, in_y = paired + y_first, paired + y_later
        in_x = either + load(b.gaps, kind + LATER_OPPOSITE) * own_later * x_below
        opened_y, opened_x, opened_below = in_y, in_x, x_below
        if long is not None:
            long_below = load(work.long_row, j)
            long_y, long_x = paired + long_later * long_y, either + long_later * scale * long_below
            store(work.long_row, j, long_x)
            opened_y, opened_x = in_y + long_first * long_y, in_x + long_first * long_x
            opened_below = x_below + long_first * long_below
        in_m = either + load(b.gaps, kind + FIRST_OPPOSITE) * own_first * opened_below
        y_first = load(b.gaps, kind + FIRST) * place_first * opened_y
        y_later = load(b.gaps, kind + LATER) * place_later * in_y
        weight = load(work.pairs, letter + b.letters[np.uint64(j)])
        paired = weight * load(table, below + j) * scale + floor
        prefetch(table, row + j - _AHEAD)
        store(rows, j, in_x)
        store(table, row + j, in_m)
        total += in_m + opened_x
        if usage is not None:
            for k, after in enumerate((opened_y, in_y, opened_x, in_x)):
                store(usage.backward, AFTER * (row + j) + k, after)
    return total


@inner
def _end_and_begin_in_row(work: _Work, i: int, unit: Any) -> Any:
    """Let each pair of the row be the last, and sum the traces of which one is the first."""
    begun, _, _ = constants(work.table)
    width, letter = work.table.shape[1], work.a.letters[i] * work.pairs.shape[1]
    for j in range(1, width):
        in_m = load(work.table, i * width + j) + unit * load(work.overhangs, 2 * j + 1)
        store(work.table, i * width + j, in_m)
        weight = load(work.pairs, letter + work.b.letters[np.uint64(j)])
        begun += load(work.overhangs, 2 * j - 2) * weight * in_m
    return begun


@inner
def _forward(work: _Work, long: Any, usage: Any, decoder: Any) -> None:
    """Turn the backward sums into probabilities, and bound their error."""
    zero, one, floor = constants(work.table)
    height, width = work.table.shape
    for at in range(work.rows.size):
        store(work.rows, at, zero)
        store(work.long_row, at // 3, zero)
    error, scale, unit = zero, one, one if work.free_ends else zero
    share = one / load(work.scales, height)  # makes forward times backward sum a probability
    for i in range(height):
        share = share / (scale * load(work.scales, i))
        if work.free_ends and i > 0:
            for j in range(width - 1):
                _add(work.rows, 3 * j, unit * load(work.overhangs, 2 * j))
        unit *= scale
        if usage is not None:
            _count_leads(work, i, unit * share, usage)
        # For a decoder, row 0 of the table takes each row in turn and so stays in the cache.
        total = _forward_row(work, long, i, i if decoder is None else 0, scale, share, usage) + unit
        if decoder is not None:  # noqa: SIM102 (numba drops only a lone test for None)
            if i > 0:
                add_row(decoder, i - 1, work.table, 1)
        if usage is not None:
            _count_tails(work, load(usage.units, i) * share, usage)
        error += floor * share * (total + load(work.scales, i))
        scale = one / total
    store(work.scales, height + 1, error)


@inner
def _forward_row(
    work: _Work, long: Any, i: int, target: int, scale: Any, share: Any, usage: Any
) -> Any:
    """Sum row i, write its probabilities to row `target` of the table, and return its total."""
    table, rows, b = work.table, work.rows, work.b
    zero, one, floor = constants(table)
    place_first, place_later = _terms(work.a, i, FIRST_OPPOSITE)
    own_first, own_later = _terms(work.a, i, FIRST)
    own_first, own_later = own_first * scale, own_later * scale
    letter, row = work.a.letters[i] * work.pairs.shape[1], i * table.shape[1]
    total = m_or_x = in_y = long_y = zero
    if long is not None:
        long_first, long_later = load(long, 0), load(long, 1)
    in_m = one if i == 0 and not work.free_ends else zero
    for j in range(table.shape[1]):
        kind = 4 * b.kinds[np.uint64(j)]
        y_first = load(b.gaps, kind + FIRST) * place_first * m_or_x
        y_later = load(b.gaps, kind + LATER) * place_later * in_y
        x_first = load(b.gaps, kind + FIRST_OPPOSITE) * own_first * load(rows, 3 * j + 1)
        x_later = load(b.gaps, kind + LATER_OPPOSITE) * own_later * load(rows, 3 * j + 2)
        in_y, in_x = y_first + y_later, x_first + x_later
        m_or_x, any_y = in_m + in_x, in_y
        if long is not None:
            long_y = y_first + long_later * long_y
            long_x = x_first + long_later * scale * load(work.long_row, j)
            store(work.long_row, j, long_x)
            m_or_x, any_y = m_or_x + long_first * long_x, in_y + long_first * long_y
        store(table, target * table.shape[1] + j, in_m * (load(table, row + j) * share))
        prefetch(table, row + j + _AHEAD)
        store(rows, 3 * j + 1, in_m)
        store(rows, 3 * j + 2, in_x)
        weight = load(work.pairs, letter + b.letters[np.uint64(j + 1)])
        in_m, in_any = weight * load(rows, 3 * j) * scale + floor, m_or_x + any_y
        store(rows, 3 * j, in_any)
        total += in_any
        if usage is not None:
            after, at = usage.backward, AFTER * (row + j)
            first, later = load(after, at) * share, load(after, at + 1) * share
            _count_gap(usage.b, j, usage.a, i, y_first * first, y_later * later)
            first, later = load(after, at + 2) * share, load(after, at + 3) * share
            _count_gap(usage.a, i, usage.b, j, x_first * first, x_later * later)
    return total


@inner
def _count_leads(work: _Work, i: int, share: Any, usage: Usage) -> None:
    """Count the overhangs before the row's pairs; row 0 stands for the empty trace."""
    width, letter = work.table.shape[1], work.a.letters[i] * work.pairs.shape[1]
    if i == 0:
        whole = load(work.overhangs, 2 * width - 2) * load(usage.units, 0)
        _add(usage.b, USES * (width - 1) + LEAD, whole * share)
    elif work.free_ends:
        for j in range(width - 1):
            weight = load(work.overhangs, 2 * j) * load(work.pairs, letter + work.b.letters[j + 1])
            _add(usage.b, USES * j + LEAD, weight * (load(work.table, i * width + j + 1) * share))


@inner
def _count_tails(work: _Work, share: Any, usage: Usage) -> None:
    """Count the overhangs after the pairs of the row just summed."""
    if work.free_ends:
        for j in range(1, work.table.shape[1]):
            tail = load(work.overhangs, 2 * j + 1) * share
            _add(usage.b, USES * j + TAIL, load(work.rows, 3 * j + 1) * tail)


@kernel(inline="always")
def _count_gap(own: Array, residue: int, other: Array, place: int, first: Any, later: Any) -> None:
    _add(own, USES * residue + FIRST, first)
    _add(own, USES * residue + LATER, later)
    _add(other, USES * place + FIRST_OPPOSITE, first)
    _add(other, USES * place + LATER_OPPOSITE, later)


@kernel(inline="always")
def _add(numbers: Array, index: int, amount: Any) -> None:
    store(numbers, index, load(numbers, index) + amount)
