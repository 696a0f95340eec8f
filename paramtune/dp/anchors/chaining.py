"""The best chain of blocks, a block being any part of an anchor.

The rows are taken in order. A *source* is an anchor cell that a link may leave from; a cell that
an earlier source beats for all later cells is none. Along an anchor, the best link changes only
by the sources in the previous row and column, so the search for links is left to the first cells.
That search halves the rows again and again. Each upper half offers its sources to the lower half,
either one by one (Wilbur and Lipman 1983) or through prefix maxima (after Eppstein et al. 1992).

A link is a pair (value, source). Sources are numbered in order, so the larger pair wins a tie.
"""

import numpy as np

from paramtune.arrays import Codes, Integers
from paramtune.dp.simd.jit import inner, kernel

Link = tuple[int, int]

# The fields of a source. VALUE has paid for opening the link; the block starts in row ENTRY.
VALUE, ROW, COLUMN, ENTRY, PREVIOUS = range(5)
SOURCE_BYTES = 5 * 8
_NO_LINK = (-(1 << 62), -1)


@kernel
def best_chain(
    scores: Integers, b: Codes, anchors: Integers, link_open: int, link_extend: int, few: int
) -> tuple[int, Integers]:
    """The chain's score and its blocks, as rows (i, j, length) like the ordered `anchors`.

    Sources are offered one by one wherever they, or their takers, number `few` or fewer.
    """
    m, n, count = scores.shape[1], len(b), len(anchors)
    sources = np.empty((anchors[:, 2].sum() + 1, 5), np.int64)
    first_source = np.zeros(m + 2, np.int64)  # of each row
    first_anchor = np.searchsorted(anchors[:, 0], np.arange(m + 1))
    starts = anchors[:, 1].copy()
    tolls = (starts - anchors[:, 0]) * link_extend
    values, total, entry = np.zeros((3, count), np.int64)  # the value of each anchor's best link
    origins, previous = np.full((2, count), -1)  # and its source
    by_column = _no_links(n + 1)
    trees = _no_links(2 * (m + n + 1)).reshape(2, m + n + 1, 2)
    active = np.empty((2, count), np.int64)  # the anchors that cross the even and the odd rows
    actives = used = 0
    last = (0, 0, 0, 1, -1)

    for i in range(m):
        actives = _cross(anchors, i, active, actives, first_anchor[i], first_anchor[i + 1])
        source, by_row = first_source[max(i - 1, 0)], _NO_LINK
        for place in range(actives):
            k = active[i & 1, place]
            j, toll = starts[k] + i - anchors[k, 0], tolls[k]
            while source < first_source[i] and sources[source, COLUMN] < j:
                reach = sources[source, VALUE] + _toll(sources, source, link_extend)
                by_row, source = _better(by_row, (reach, source)), source + 1
            link = _better((values[k], origins[k]), (by_row[0] - toll, by_row[1]))
            link = _better(link, (by_column[j, 0] + toll, by_column[j, 1]))
            values[k], origins[k] = link
            if i == anchors[k, 0] or link[0] > total[k]:
                total[k], previous[k], entry[k] = link[0], link[1], i
            total[k] += scores[b[j], i]
            if total[k] >= last[VALUE]:
                last = (total[k], i, j, entry[k], previous[k])
            if total[k] - link_open >= link[0]:
                _put(sources, used, (total[k] - link_open, i, j, entry[k], previous[k]))
                used += 1

        first_source[i + 1] = used
        for source in range(first_source[i], used):
            reach = sources[source, VALUE] - _toll(sources, source, link_extend)
            _improve(by_column, sources[source, COLUMN] + 1, (reach, source))
        half = (i + 1) & -(i + 1)  # the lowest set bit: the rows of the upper half that ends here
        givers = first_source[i + 1 - half], used
        takers = first_anchor[i + 1], first_anchor[min(i + 1 + half, m)]
        if min(givers[1] - givers[0], takers[1] - takers[0]) <= few:
            _offer_each(sources, givers, takers, starts, tolls, link_extend, values, origins)
        else:
            _offer_maxima(sources, givers, takers, anchors, m, link_extend, trees, values, origins)
    _put(sources, used, last)
    return last[VALUE], _blocks(sources, used if count else -1)


@inner(forceinline=True)
def _cross(anchors: Integers, row: int, active: Integers, actives: int, new: int, stop: int) -> int:
    """List the anchors that cross a row by diagonal, from the last row's and those that start."""
    count, merged = 0, active[row & 1]
    for k in active[~row & 1, :actives]:
        while new < stop and anchors[new, 1] - row < anchors[k, 1] - anchors[k, 0]:
            merged[count], count, new = new, count + 1, new + 1
        if row < anchors[k, 0] + anchors[k, 2]:
            merged[count], count = k, count + 1
    for k in range(new, stop):
        merged[count], count = k, count + 1
    return count


@inner(forceinline=True)
def _offer_each(
    sources: Integers,
    givers: tuple[int, int],
    takers: tuple[int, int],
    starts: Integers,
    tolls: Integers,
    link_extend: int,
    values: Integers,
    origins: Integers,
) -> None:
    for source in range(givers[0], givers[1]):
        value, column = sources[source, VALUE], sources[source, COLUMN]
        toll = _toll(sources, source, link_extend)
        # Unsigned indices spare the test for negative ones, which lets the loop vectorise.
        for k in range(np.uint64(takers[0]), np.uint64(takers[1])):
            offer = value - abs(tolls[k] - toll)
            taken = (column < starts[k]) & (offer >= values[k])
            values[k] = offer if taken else values[k]
            origins[k] = source if taken else origins[k]


@kernel
def _offer_maxima(
    sources: Integers,
    givers: tuple[int, int],
    takers: tuple[int, int],
    anchors: Integers,
    m: int,
    link_extend: int,
    trees: Integers,
    values: Integers,
    origins: Integers,
) -> None:
    """Sweep by column, with one Fenwick tree over the diagonals for each direction of a link."""
    queue = givers[0] + np.argsort(sources[givers[0] : givers[1], COLUMN].copy())
    order = takers[0] + np.argsort(anchors[takers[0] : takers[1], 1].copy())
    for tree, sign, origin in ((trees[0], 1, m), (trees[1], -1, trees.shape[1] - m)):
        given = 0
        for k in order:
            while given < len(queue) and sources[queue[given], COLUMN] < anchors[k, 1]:
                source, given = queue[given], given + 1
                diagonal = _toll(sources, source, sign)
                link = (sources[source, VALUE] + diagonal * link_extend, source)
                node = origin + diagonal
                while node < len(tree):
                    _improve(tree, node, link)
                    node += node & -node
            diagonal = sign * (anchors[k, 1] - anchors[k, 0])
            link, node = (values[k], origins[k]), origin + diagonal
            while node > 0:
                link = _better(link, (tree[node, 0] - diagonal * link_extend, tree[node, 1]))
                node -= node & -node
            values[k], origins[k] = link
        for source in queue[:given]:
            node = origin + _toll(sources, source, sign)
            while node < len(tree):
                tree[node, 0], tree[node, 1] = _NO_LINK
                node += node & -node


@kernel
def _blocks(sources: Integers, last: int) -> Integers:
    count, source = 0, last
    while source >= 0:
        count, source = count + 1, sources[source, PREVIOUS]
    blocks = np.empty((count, 3), np.int64)
    for block in blocks[::-1]:
        _, i, j, entry, last = sources[last]
        block[0], block[1], block[2] = entry, entry + j - i, i - entry + 1
    return blocks


@kernel
def _no_links(count: int) -> Integers:
    links = np.empty((count, 2), np.int64)
    links[:, 0], links[:, 1] = _NO_LINK
    return links


@inner(forceinline=True)
def _toll(sources: Integers, source: int, per_diagonal: int) -> int:
    return (sources[source, COLUMN] - sources[source, ROW]) * per_diagonal


@inner(forceinline=True)
def _put(sources: Integers, source: int, fields: tuple[int, ...]) -> None:
    for field in range(5):
        sources[source, field] = fields[field]


@inner(forceinline=True)
def _improve(links: Integers, place: int, link: Link) -> None:
    links[place, 0], links[place, 1] = _better((links[place, 0], links[place, 1]), link)


@kernel
def _better(one: Link, other: Link) -> Link:
    wins = (other[0] > one[0]) | ((other[0] == one[0]) & (other[1] > one[1]))
    return other if wins else one
