import numpy as np
import pytest

from paramtune.models.hmmsum.hmmstr import PLACES, letter_weights
from paramtune.models.hmmsum.matrices import VARIANTS
from paramtune.models.hmmsum.published import read_state_matrices
from paramtune.references.derived import profile_sequence
from paramtune.sequences.sequence import Sequence
from tests.families import msa_of
from tests.hmmstr_files import random_matrices, read_gamma_file

A, B = Sequence("a", "WKCADXLL"), Sequence("b", "WCBDLIV")
KNOWN = {
    "D": (4.161, 11.128, 7.085, 9.483),
    "L": (4.370, 7.724, 0.746, 4.499),
    "M": (4.753, 9.048, 4.133, 7.823),
}


def by_definition(matrices, variant, gamma_a, gamma_b, x, y):
    if max(x, y) == 20:
        return 0.0
    both = matrices.pair_counts + matrices.pair_counts.transpose(0, 2, 1)
    letters = matrices.letter_counts
    overall = letters.sum(axis=0) / letters.sum()
    w = gamma_a * gamma_b / (gamma_a @ gamma_b)
    observed = w @ (both[:, x, y] / both.sum(axis=(1, 2)))
    expected = overall[x] * overall[y]
    if variant == "M":
        observed = both[:, x, y].sum() / both.sum()
    if variant == "L":
        expected = w @ (letters[:, x] * letters[:, y] / letters.sum(axis=1) ** 2)
    return 2 * np.log2(observed / expected)


@pytest.mark.parametrize("variant", VARIANTS)
def test_scores_follow_the_definition(variant):
    matrices = random_matrices(5)
    sides = [
        list(zip(matrices.hmmstr.gamma(letter_weights(side)), PLACES[side.codes], strict=True))
        for side in (A, B)
    ]
    expected = [
        [by_definition(matrices, variant, gamma_a, gamma_b, x, y) for gamma_b, y in sides[1]]
        for gamma_a, x in sides[0]
    ]
    for _ in "computed", "cached":
        np.testing.assert_allclose(matrices.scores(A, B, variant), expected, atol=1e-5)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_profile_of_copies_scores_as_the_sequence(variant):
    matrices, profile = random_matrices(5), profile_sequence(msa_of(A.residues, A.residues))
    np.testing.assert_allclose(matrices.scores(profile, B, variant), matrices.scores(A, B, variant))


def test_a_profile_scores_the_mean_odds_of_its_letters():
    matrices, rows = random_matrices(1), ("WKC", "ADC")
    odds = [2 ** (matrices.scores(Sequence("a", row), B, "D") / 2) for row in rows]
    scores = matrices.scores(profile_sequence(msa_of(*rows)), B, "D")
    np.testing.assert_allclose(2 ** (scores / 2), np.mean(odds, axis=0))


def test_the_published_counts_give_the_authors_scores(data):
    folder = data / "hmmstr"
    matrices = read_state_matrices(folder)
    a, b = (
        Sequence(name, read_gamma_file(folder / name)[0]) for name in ("1ihvA.gca", "1aboA.gca")
    )
    theirs = np.loadtxt(folder / "scores-D.txt")
    np.testing.assert_allclose(matrices.scores(a, b, "D"), theirs, atol=0.05)
    for variant, known in KNOWN.items():
        scores = matrices.scores(a, b, variant)[[0, 1, 15, 39], [0, 2, 21, 48]]
        np.testing.assert_allclose(scores, known, atol=1e-3)
