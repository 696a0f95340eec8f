"""The probable pairs of residues in a family, and their consistency transformation.

Residues are numbered through the whole family, one sequence after the other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paramtune.arrays import Codes, Floats, Integers, Positions, Singles
from paramtune.dp.simd.jit import kernel
from paramtune.dp.simd.vectors import any_lane, lane_count, load_at, splat, store_at

_WIDTH = lane_count(np.float32)


class Entries(NamedTuple):
    """Pairs of residues, and the probability of each."""

    left: Positions
    right: Positions
    values: Singles


class Links(NamedTuple):
    """Each residue's partners in ascending order, which lie from `starts[r]` to `starts[r + 1]`."""

    first: Integers  # the first residue of each sequence, and then the number of all
    owner: Positions  # the sequence of each residue
    starts: Integers
    partners: NDArray[np.uint32]
    values: Singles


def joined(parts: list[Entries]) -> Entries:
    empty = Entries(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0, np.float32))
    fields = zip(empty, *parts, strict=True)
    return Entries(*(np.concatenate(each, dtype=each[0].dtype) for each in fields))


def linked(first: Integers, entries: Entries) -> Links:
    """`entries` has the lower residue left. `transform` needs those of a right one to ascend."""
    owner = np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))
    return Links(first, owner, *_both_ways(len(owner), *entries))


@kernel
def _both_ways(
    residues: int, left: Positions, right: Positions, given: Singles
) -> tuple[Integers, NDArray[np.uint32], Singles]:
    lower, starts = np.zeros(residues, np.int64), np.zeros(residues + 1, np.int64)
    for k in range(len(left)):
        lower[right[k]] += 1
        starts[left[k] + 1] += 1
    for r in range(residues):
        starts[r + 1] += starts[r] + lower[r]
        lower[r] += starts[r]
    partners, values = np.empty(starts[-1], np.uint32), np.empty(starts[-1], np.float32)
    free = starts.copy()
    for k in range(len(left)):
        at = free[right[k]]
        partners[at], values[at], free[right[k]] = left[k], given[k], at + 1
    # Copied in the order of the residues, the higher partners ascend too.
    for r in range(residues):
        for p in range(starts[r], lower[r]):
            at = free[partners[p]]
            partners[at], values[at], free[partners[p]] = r, values[p], at + 1
    return starts, partners, values


@kernel
def expectations(links: Links, letters: Codes) -> Floats:
    """For each two sequences, the pairs of a sampled alignment: all, right and identical ones."""
    _, owner, starts, partners, values = links
    sums = np.zeros((3, len(links.first) - 1, len(links.first) - 1))
    for r in range(len(owner)):
        every, right, same = sums[0, owner[r]], sums[1, owner[r]], sums[2, owner[r]]
        for p in range(np.uint64(starts[r]), np.uint64(starts[r + 1])):
            other, value = np.uint32(owner[partners[p]]), values[p]
            every[other] += value
            right[other] += value * value
            same[other] += value * (letters[r] == letters[partners[p]])
    return sums


@kernel
def coverage(links: Links, weights: Floats) -> Floats:
    """For each residue, its probabilities summed, each times the weight of its two sequences."""
    sums = np.zeros(len(links.owner))
    for r in range(len(sums)):
        line = weights[links.owner[r]]
        for p in range(np.uint64(links.starts[r]), np.uint64(links.starts[r + 1])):
            sums[r] += links.values[p] * line[np.uint32(links.owner[links.partners[p]])]
    return sums


@kernel
def transform(
    links: Links,
    a: int,
    third: Singles,
    scale: Singles,
    own: Singles,
    smallest: float,
    faintest: float,
) -> tuple[Positions, Positions, Singles]:
    """The entries of sequence `a` with all later ones, after a round of the transformation.

    A pair (r, s), with s in sequence b, gets `own[b] * P(r, s)`. Through each residue t of each
    other sequence z it gets `third[z] * P(r, t) * P(t, s) * scale[b]`, if P(r, t) > `faintest`.
    """
    first, owner, starts, partners, values = links
    bound, residues = first[a + 1], len(owner)
    sums = np.zeros(residues + _WIDTH, np.float32)
    factors = np.zeros(residues + _WIDTH, np.float32)
    for s in range(bound, residues):
        factors[s] = scale[owner[s]]
    later = np.full(residues, -1)  # where each residue's partners after `a` start
    room = 2 * (starts[bound] - starts[first[a]]) + residues
    left, right = np.empty(room, np.int32), np.empty(room, np.int32)
    found, count = np.empty(room, np.float32), 0
    for r in range(first[a], bound):
        for p in range(starts[r], starts[r + 1]):
            t = partners[p]
            if t >= bound:
                sums[t] += values[p] * own[owner[t]] / factors[t]
            share = values[p] * third[owner[t]]
            if share > 0 and values[p] > faintest:
                if later[t] < 0:
                    at = starts[t + 1]
                    while at > starts[t] and partners[np.uint64(at - 1)] >= bound:
                        at -= 1
                    later[t] = at
                for q in range(np.uint64(later[t]), np.uint64(starts[t + 1])):
                    sums[partners[q]] += share * values[q]
        if count + residues > len(found):
            left, right = np.concatenate((left, left)), np.concatenate((right, right))
            found = np.concatenate((found, found))
        for block in range(bound, residues, _WIDTH):
            if any_lane(load_at(sums, block) * load_at(factors, block) > smallest):
                for s in range(block, block + _WIDTH):
                    left[count], right[count], found[count] = r, s, sums[s] * factors[s]
                    count += found[count] > smallest
            store_at(sums, block, splat(sums, 0))
    return left[:count].copy(), right[:count].copy(), found[:count].copy()
