import gc
import weakref

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from paramtune.scoring.background import background
from paramtune.scoring.matrix import Matrix, load_matrix
from paramtune.scoring.psic import effective_counts, profile_scores
from paramtune.sequences.sequence import encode
from tests.families import msa_of

AMINO = "ACDEFGHIKLMNPQRSTVWY"
GONNET = load_matrix("GONNET")
STANDARD = np.ix_(encode(AMINO), encode(AMINO))
MATRICES = [
    GONNET,
    load_matrix("BLOSUM62"),
    load_matrix("GONNET/4"),
    load_matrix("DAYHOFF"),
    load_matrix("NUC.4.4", "nucleotide"),
    Matrix.from_table("positive", AMINO, GONNET.scores[STANDARD] + 8, "protein"),
    Matrix.from_table("identity", AMINO, np.eye(20), "protein"),
    Matrix.from_table("zero", AMINO, np.zeros((20, 20)), "protein"),
    Matrix.from_table("lopsided", AMINO, np.triu(GONNET.scores[STANDARD]), "protein"),
]


def plain_count(places, frequencies, column, letter):
    rows = places[places[:, column] == letter]
    others = [c for k, c in enumerate(rows.T) if k != column and len(frequencies) not in c]
    if len(rows) <= 1 or not others:
        return len(rows)
    share = np.mean([len(set(other)) == 1 for other in others])
    if (frequencies ** len(rows)).sum() >= share:
        return len(rows)
    return brentq(lambda x: (frequencies**x).sum() - share, 0.5, len(rows))


def test_counts_of_two_rows_that_agree_in_half_of_the_other_columns():
    places = background(GONNET).places[msa_of("ACDEF", "ACDKL").codes]
    counts = effective_counts(places, np.full(20, 0.05))
    assert counts.max(axis=1) == pytest.approx([1.2314] * 3 + [1, 1], abs=1e-4)
    assert counts.sum(axis=1)[3:].tolist() == [2, 2]


@given(st.integers(1, 9), st.integers(1, 40), st.integers(0, 999))
def test_counts_follow_their_definition(rows, width, seed):
    places = np.random.default_rng(seed).choice(5, (rows, width), p=[0.6, 0.2, 0.1, 0.05, 0.05])
    frequencies = np.array([0.4, 0.3, 0.2, 0.1])
    plain = [[plain_count(places, frequencies, c, a) for a in range(4)] for c in range(width)]
    found = effective_counts(places.astype(np.uint8), frequencies)
    np.testing.assert_allclose(found, plain, atol=1e-3)


def test_scores_follow_their_definition():
    msa = msa_of("ACDEFW", "ACDKL-", "SCNKLW", "AC-KIY")
    odds = 10 ** (GONNET.scores[STANDARD] / 10)
    q = np.linalg.solve(odds, np.ones(20))
    q /= q.sum()
    counts = effective_counts(background(GONNET).places[msa.codes], q)
    total = counts.sum(axis=1, keepdims=True)
    prior = counts / total @ (q * odds / (q * odds).sum(axis=1, keepdims=True))
    p = ((total - 1) * counts / total + 5 * prior) / (total + 4)
    scores = profile_scores(msa, GONNET)[:, encode(AMINO)]
    # The scale found in the rounded matrix is 0.3% off the nominal one.
    np.testing.assert_allclose(scores, 10 * np.log10(p / q), atol=0.03)


@pytest.mark.parametrize("copies", [1, 3])
@pytest.mark.parametrize("matrix", MATRICES, ids=lambda matrix: matrix.name)
def test_copies_of_one_row_score_as_the_matrix(matrix, copies):
    row = "ACGTUN" if matrix.name == "NUC.4.4" else AMINO + "XB"
    scores = profile_scores(msa_of(*[row] * copies), matrix)
    np.testing.assert_allclose(scores, matrix.scores[encode(row)], atol=0.0051)


def test_scores_are_in_the_units_of_the_matrix():
    msa = msa_of("ACDEFW", "ACDKL-", "SCNKLW")
    quarter = profile_scores(msa, load_matrix("GONNET/4"))
    np.testing.assert_allclose(quarter, profile_scores(msa, GONNET) / 4, atol=0.01)


def test_an_empty_column_scores_nothing():
    assert not profile_scores(msa_of("A-C", "A-D"), GONNET)[1].any()


def test_the_cache_serves_again_and_lets_go():
    msa = msa_of("ACD", "ACE")
    scores = weakref.ref(profile_scores(msa, GONNET))
    assert profile_scores(msa, GONNET) is scores()
    del msa
    gc.collect()
    assert scores() is None


@pytest.mark.parametrize(("name", "scale"), [("GONNET", np.log(10) / 10), ("BLOSUM62", 0.324)])
def test_a_log_odds_matrix_gives_up_its_scale(name, scale):
    model = background(load_matrix(name))
    assert model.scale == pytest.approx(scale, abs=1e-3)
    np.testing.assert_allclose(model.frequencies @ model.substitutions, model.frequencies)
