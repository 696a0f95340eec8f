"""Find the sequences that have k-mers in common, at a cost near linear in the residues."""

import math

import numpy as np
from numpy.typing import NDArray

from paramtune.arrays import Codes, Integers
from paramtune.sequences.identity import as_dna

_LOOKED_AT = 3  # of the sequences that hold a k-mer; this keeps a large family linear
_BATCH = 2_000  # sequences at a time, which bounds memory
_OWNER_BITS = np.uint64(24)  # room for 16 million sequences
_OWNER = np.uint64((1 << 24) - 1)
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio, which scatters hashes well


def kmer_sharers(left: list[str], right: list[str], most: int) -> Integers:
    """Rows of a place in `left`, one in `right`, and the k-mers found in both: two or more.

    A sequence of `left` has at most `most` rows, for those with which it shares the most.
    """
    size = _kmer_size(right)
    index = _kmers(right, size)
    found = [np.empty((0, 3), np.int64)]
    for start in range(0, len(left), _BATCH):
        kmers = _kmers(left[start : start + _BATCH], size)
        first = np.searchsorted(index, kmers & ~_OWNER)
        holders = np.searchsorted(index, kmers | _OWNER, "right") - first
        turn = (kmers * _MIXER >> np.uint64(33)).astype(np.int64)  # each k-mer looks elsewhere
        met = []
        for step in range(_LOOKED_AT):
            live = holders > step
            other = index[first[live] + (turn[live] + step) % holders[live]] & _OWNER
            met.append((kmers[live] & _OWNER) << _OWNER_BITS | other)
        pairs, counts = np.unique(np.concatenate(met), return_counts=True)
        rows = np.column_stack([(pairs >> _OWNER_BITS) + start, pairs & _OWNER]).astype(np.int64)
        rows = np.column_stack([rows, counts])[counts > 1]
        rows = rows[np.lexsort((-rows[:, 2], rows[:, 0]))]
        found.append(rows[np.arange(len(rows)) - np.searchsorted(rows[:, 0], rows[:, 0]) < most])
    return np.concatenate(found)


def _kmer_size(sequences: list[str]) -> int:
    """Long enough that most k-mers do not recur by chance, whatever the alphabet."""
    counts = np.bincount(_letters(sequences), minlength=256)[ord("A") :]
    total = max(int(counts.sum()), 2)
    # The chance that two letters are equal; k solves  total · agreement^k = 1.
    agreement = min(max(((counts / total) ** 2).sum(), 0.05), 0.4)
    return max(3, math.ceil(math.log(total) / -math.log(agreement)))


def _kmers(sequences: list[str], size: int) -> NDArray[np.uint64]:
    """Sorted and distinct: a k-mer's hash in the high bits, its sequence's place in the low."""
    letters = np.concatenate([_letters(sequences), np.zeros(size, np.uint8)])
    spans = np.array([len(sequence) + 1 for sequence in sequences], np.int64)
    owners = np.repeat(np.arange(len(sequences), dtype=np.uint64), spans)
    hashes, whole = np.zeros(len(owners), np.uint64), np.ones(len(owners), np.bool_)
    for offset in range(size):
        letter = letters[offset : offset + len(owners)]
        hashes = (hashes + letter) * _MIXER
        whole &= letter > 0
    kmers = np.sort((hashes & ~_OWNER | owners)[whole])
    return kmers[np.diff(kmers, prepend=~kmers[:1]) != 0]


def _letters(sequences: list[str]) -> Codes:
    return np.frombuffer(as_dna("\0".join([*sequences, ""])).encode("ascii"), np.uint8)
