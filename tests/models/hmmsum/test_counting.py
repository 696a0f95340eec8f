from itertools import combinations

import numpy as np

from paramtune.models.hmmsum.counting import count_state_matrices
from paramtune.models.hmmsum.hmmstr import PLACES, column_frequencies, sequence_weights
from paramtune.references.collection import References
from tests.families import msa_of
from tests.hmmstr_files import random_matrices

HMMSTR = random_matrices(3).hmmstr


def test_counts_follow_the_papers_equations():
    msa = msa_of("WKCAD", "WKCAD", "WRC-E", "FKSAN")
    weights, places = sequence_weights(msa), PLACES[msa.codes]
    frequencies = column_frequencies(msa, weights)
    gamma, expected = HMMSTR.gamma(frequencies), np.zeros((3, 21, 21))
    rows = list(combinations(range(4), 2))
    for one, other in rows:
        for column, (a, b) in enumerate(places[[one, other]].T):
            expected[:, a, b] += weights[one] * weights[other] * gamma[column]
    total = sum(weights[one] * weights[other] for one, other in rows)

    counted = count_state_matrices(HMMSTR, References((msa,)))
    np.testing.assert_allclose(counted.pair_counts, expected[:, :20, :20] / total)
    np.testing.assert_allclose(counted.letter_counts, gamma.T @ frequencies)


def test_a_column_that_few_rows_reach_is_no_part_of_the_chain():
    rows = "WKCAD", "WRCAE", "FKSAN", "YKSGD"
    inserted = [row[:2] + letter + row[2:] for row, letter in zip(rows, "P---", strict=True)]
    counted = count_state_matrices(HMMSTR, References((msa_of(*inserted),)))
    np.testing.assert_allclose([counted.pair_counts.sum(), counted.letter_counts.sum()], 5)
