"""Count HMMSUM's state matrices in reference alignments (the paper's equations 1 to 3)."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from paramtune.arrays import Floats
from paramtune.errors import InputError
from paramtune.grouping import grouped
from paramtune.models.hmmsum.hmmstr import (
    AMINO_ACIDS,
    PLACES,
    Hmmstr,
    column_frequencies,
    sequence_weights,
)
from paramtune.models.hmmsum.matrices import StateMatrices, fingerprint
from paramtune.references.collection import References
from paramtune.scoring.background import background
from paramtune.scoring.matrix import load_matrix
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import Msa

_MIN_OCCUPANCY = 0.5


def count_state_matrices(
    hmmstr: Hmmstr, references: References, progress: Callable[[int, int], None] | None = None
) -> StateMatrices:
    """The counts of the references' sampled pairs, in their core columns."""
    pair_counts = np.zeros((hmmstr.states, AMINO_ACIDS, AMINO_ACIDS))
    letter_counts = np.zeros((hmmstr.states, AMINO_ACIDS))
    alignments = _pairs_by_alignment(references)
    for done, (msa, pairs) in enumerate(alignments.items(), 1):
        more_pairs, more_letters = _count_alignment(hmmstr, msa, pairs)
        pair_counts += more_pairs
        letter_counts += more_letters
        if progress:
            progress(done, len(alignments))
    if not pair_counts.any():
        raise InputError("the references align no two amino acids, so there is nothing to count")
    seen = frozenset(fingerprint(row.sequence) for msa in alignments for row in msa.rows)
    return StateMatrices(hmmstr, pair_counts, letter_counts, seen)


def with_prior(counted: StateMatrices, weight: float) -> StateMatrices:
    """Add `weight` columns that follow BLOSUM62 to each state, so that no pair is impossible."""
    blosum = background(load_matrix("BLOSUM62"))
    joint = blosum.frequencies[:, None] * blosum.substitutions
    pairs = counted.pair_counts + weight * joint
    letters = counted.letter_counts + weight * blosum.frequencies
    return replace(counted, pair_counts=pairs, letter_counts=letters)


def _pairs_by_alignment(references: References) -> dict[Msa, list[Pair]]:
    """The sampled pairs, each under the first alignment that holds both of its sequences."""
    homes = defaultdict(list)
    for msa in references.alignments:
        for row in msa.rows:
            homes[row.sequence].append(msa)
    return grouped(references.pairs, lambda p: next(m for m in homes[p.a] if m in homes[p.b]))


def _count_alignment(hmmstr: Hmmstr, msa: Msa, pairs: list[Pair]) -> tuple[Floats, Floats]:
    """Pair counts and letter counts per state. A full column adds 1 to each, over all states."""
    weights = sequence_weights(msa)
    frequencies = column_frequencies(msa, weights)
    # Columns that few rows reach are insertions; HMMSTR reads the family's usual chain.
    kept = weights @ (PLACES[msa.codes] < AMINO_ACIDS) >= _MIN_OCCUPANCY
    gamma = hmmstr.gamma(frequencies[kept])

    number = {row.sequence: index for index, row in enumerate(msa.rows)}
    # The spare last slots take inserted residues (column -1) and unknown letters.
    columns = np.zeros((msa.width + 1, AMINO_ACIDS + 1, AMINO_ACIDS + 1))
    total_weight = 0.0
    for pair in pairs:
        weight = weights[number[pair.a]] * weights[number[pair.b]]
        i = np.flatnonzero(pair.core_partner >= 0)
        a, b = PLACES[pair.a.codes[i]], PLACES[pair.b.codes[pair.core_partner[i]]]
        columns[msa.rows[number[pair.a]].columns[i], a, b] += weight
        total_weight += weight
    known = columns[:-1, :-1, :-1][kept] / total_weight
    return np.tensordot(gamma, known, (0, 0)), gamma.T @ frequencies[kept]
