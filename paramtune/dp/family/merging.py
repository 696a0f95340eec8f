"""Join two alignments so that the residues that come to share a column are most likely pairs."""

import numpy as np
from numpy.typing import NDArray

from paramtune.arrays import Floats, Integers, Positions, Singles
from paramtune.dp.family.links import Links
from paramtune.dp.simd.jit import kernel


@kernel
def best_chain(
    rows: Positions, columns: Positions, gains: Singles, height: int, width: int
) -> Positions:
    """Each row's column, or -1, in the rising chain of cells with the greatest gain.

    The cells come by ascending row. A Fenwick tree holds the best chain up to each column, so the
    time depends on the cells that are listed and not on the size of the table.
    """
    best, last = np.zeros(width + 1), np.full(width + 1, -1, np.int32)
    totals, before = np.empty(len(rows)), np.empty(len(rows), np.int32)
    start, top, end = 0, 0.0, -1
    while start < len(rows):
        stop = start
        while stop < len(rows) and rows[stop] == rows[start]:
            total, cell, at = 0.0, -1, np.int64(columns[stop])
            while at:
                if best[at] > total:
                    total, cell = best[at], last[at]
                at &= at - 1
            totals[stop], before[stop] = total + gains[stop], cell
            stop += 1
        for k in range(start, stop):
            at = columns[k] + 1
            while gains[k] > 0 and at <= width and totals[k] > best[at]:
                best[at], last[at] = totals[k], k
                at += at & -at
            if gains[k] > 0 and totals[k] > top:
                top, end = totals[k], k
        start = stop
    partner = np.full(height, -1, np.int32)
    while end >= 0:
        partner[rows[end]], end = columns[end], before[end]
    return partner


@kernel
def summed(
    rows: Positions, columns: Positions, gains: Singles, height: int, width: int
) -> tuple[Positions, Positions, Singles]:
    """The same cells by ascending row, each once with the sum of its positive gains."""
    starts, order = _grouped(rows, height)
    sums, count = np.zeros(width, np.float32), 0
    new_rows, new_columns, new_gains = rows.copy(), columns.copy(), gains.copy()
    for row in range(height):
        begun = count
        for k in order[starts[row] : starts[row + 1]]:
            if gains[k] > 0:
                new_columns[count] = columns[k]
                count += sums[columns[k]] == 0
                sums[columns[k]] += gains[k]
        for k in range(begun, count):
            new_rows[k], new_gains[k], sums[new_columns[k]] = row, sums[new_columns[k]], 0
    return new_rows[:count], new_columns[:count], new_gains[:count]


@kernel
def merge(
    links: Links,
    groups: NDArray[np.int8],
    worth: Singles,
    threshold: float,
    stakes: Singles,
    column: Positions,
) -> None:
    """Align the sequences of group 0 with those of group 1, and renumber their residues' `column`.

    A pair gains what its probability has over `threshold`, times its sequences' `worth`.
    Two columns that are joined lose the product of their residues' summed `stakes`.
    Columns that a group does not use vanish. The time is that of reading the links of group 0.
    """
    first, owner, starts, partners, values = links
    own, height = _compacted(first, groups, 0, column)
    others, width = _compacted(first, groups, 1, column)
    target = np.full(len(owner), width, np.uint32)  # past the end for all but group 1
    at_stake = np.zeros(width, np.float32)
    for s in others:
        target[s] = column[s]
        at_stake[column[s]] += stakes[s]
    by_column, order = _grouped(column[own], height)
    room = 1
    for r in own:
        room += starts[r + 1] - starts[r]
    rows, columns = np.empty(room, np.int32), np.empty(room, np.int32)
    gains, sums, count = np.empty(room, np.float32), np.zeros(width, np.float32), 0
    for row in range(height):
        begun, stake = count, np.float32(0)
        for k in range(by_column[row], by_column[row + 1]):
            r = own[order[k]]
            line, stake = worth[owner[r]], stake + stakes[r]
            for p in range(np.uint64(starts[r]), np.uint64(starts[r + 1])):
                at = target[partners[p]]
                if at < width and values[p] > threshold:
                    columns[count] = at
                    count += sums[at] == 0
                    sums[at] += line[np.uint32(owner[partners[p]])] * (values[p] - threshold)
        for k in range(begun, count):
            rows[k], gains[k] = row, sums[columns[k]] - stake * at_stake[columns[k]]
            sums[columns[k]] = 0
    partner = best_chain(rows[:count], columns[:count], gains[:count], height, width)
    of_own, of_others = interleaved(partner, width)
    for r in own:
        column[r] = of_own[column[r]]
    for s in others:
        column[s] = of_others[column[s]]


@kernel
def interleaved(partner: Positions, width: int) -> tuple[Positions, Positions]:
    """The new place of each row and each column; between two pairs the rows come first."""
    of_rows, of_columns = np.empty(len(partner), np.int32), np.empty(width, np.int32)
    done = place = 0
    for row in range(len(partner) + 1):
        stop = partner[row] if row < len(partner) else width
        while done < stop:
            of_columns[done] = place
            done, place = done + 1, place + 1
        if row < len(partner):
            of_rows[row] = place
            if stop >= 0:
                of_columns[done] = place
                done += 1
            place += 1
    return of_rows, of_columns


@kernel
def support(links: Links, weights: Floats, column: Positions) -> Floats:
    """For each residue, the weighted sum of its probabilities with the others of its column."""
    sums = np.zeros(len(column))
    for r in range(len(column)):
        for p in range(links.starts[r], links.starts[r + 1]):
            if column[links.partners[p]] == column[r]:
                sums[r] += links.values[p] * weights[links.owner[links.partners[p]]]
    return sums


@kernel(no_cpython_wrapper=True)
def _compacted(
    first: Integers, groups: NDArray[np.int8], group: int, column: Positions
) -> tuple[Positions, int]:
    """Number the columns of a group without holes, and return its residues and its width."""
    residues, count, width = np.empty(len(column), np.int32), 0, 0
    numbers = np.zeros(len(column) + 1, np.int32)
    for k in range(len(groups)):
        if groups[k] == group:
            for r in range(first[k], first[k + 1]):
                residues[count], numbers[column[r] + 1] = r, 1
                count, width = count + 1, max(width, column[r] + 1)
    for at in range(width):
        numbers[at + 1] += numbers[at]
    for r in residues[:count]:
        column[r] = numbers[column[r]]
    return residues[:count], int(numbers[width])


@kernel(no_cpython_wrapper=True)
def _grouped(keys: Positions, count: int) -> tuple[Positions, Positions]:
    """Where each key starts in a stable order by key, and that order."""
    starts, order = np.zeros(count + 2, np.int32), np.empty(len(keys), np.int32)
    for key in keys:
        starts[key + 2] += 1
    for key in range(count):
        starts[key + 2] += starts[key + 1]
    for k in range(len(keys)):
        order[starts[keys[k] + 1]] = k
        starts[keys[k] + 1] += 1
    return starts, order
