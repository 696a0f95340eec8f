"""Find the nucleotide sequences that are on the other strand, from the k-mers that they share."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from paramtune.sequences.sequence import LETTERS, Sequence, encode

_K = 9  # long enough to be rare by chance in a gene, and short enough to survive mutations
_NO_BASE = 4
_BASES = np.full(len(LETTERS), _NO_BASE, np.int32)
_BASES[encode("ACGTU")] = 0, 1, 2, 3, 3  # so that a base and its complement sum to 3
_COMPLEMENTS = str.maketrans("ACGTURYKMBDHV", "TGCAAYRMKVHDB")
_MOST_PASSES = 10
# In standard deviations. Neighbouring k-mers overlap, so chance alone reaches 3.
_CLEAR_AGREEMENT = 4.0


def reverse_complement(sequence: Sequence) -> Sequence:
    """RNA stays RNA."""
    residues = sequence.residues[::-1].translate(_COMPLEMENTS)
    is_rna = "U" in sequence.residues and "T" not in sequence.residues
    return replace(sequence, residues=residues.replace("T", "U") if is_rna else residues)


def with_turned(sequences: list[Sequence], turned: set[int]) -> list[Sequence]:
    return [reverse_complement(s) if k in turned else s for k, s in enumerate(sequences)]


def on_other_strand(sequences: list[Sequence], known: list[Sequence]) -> list[int]:
    """Which of them run against the `known` ones, or else against most, or else the first."""
    kmers = [*map(_kmers, sequences + known)]
    strands = np.ones(len(kmers), np.int32)
    # For each k-mer, the sequences that have it less those that have its reverse complement.
    balance = np.zeros(4**_K, np.int32)

    def count(index: int, weight: int) -> None:
        forward, backward = kmers[index]
        balance[forward] += weight * strands[index]
        balance[backward] -= weight * strands[index]

    def support(index: int) -> float:
        signs = np.sign(balance[kmers[index][0]])
        return float(strands[index] * signs.sum() / np.sqrt(np.count_nonzero(signs) or 1))

    def agreement(index: int) -> float:
        count(index, -1)
        by_others = support(index)
        count(index, 1)
        return by_others

    given = range(len(sequences))
    for index in range(len(sequences), len(kmers)) if known else given:
        count(index, 1)
    if known:
        return [index for index in given if support(index) <= -_CLEAR_AGREEMENT]
    for _ in range(_MOST_PASSES):
        opposed = sorted((score, index) for index in given if (score := agreement(index)) < 0)
        for _, index in opposed:
            if agreement(index) < 0:  # still, now that worse ones are turned
                count(index, -2)
                strands[index] *= -1
        if not opposed:
            break
    clear = [index for index in given if agreement(index) >= _CLEAR_AGREEMENT]
    if not clear:
        return []
    usual = np.sign(strands[clear].sum()) or strands[clear[0]]
    return [index for index in clear if strands[index] != usual]


def _kmers(sequence: Sequence) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The numbers of its distinct k-mers, and of their reverse complements."""
    bases = _BASES[sequence.codes]
    if len(bases) < _K:
        return bases[:0], bases[:0]
    windows = np.lib.stride_tricks.sliding_window_view(bases, _K)
    is_whole = np.convolve(bases == _NO_BASE, np.ones(_K), "valid") == 0
    powers = 4 ** np.arange(_K, dtype=np.int32)
    forward, first = np.unique((windows @ powers)[is_whole], return_index=True)
    return forward, (4**_K - 1 - windows @ powers[::-1])[is_whole][first]
