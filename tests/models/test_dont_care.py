import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.models.affine import Affine
from paramtune.models.base import Setup
from paramtune.models.dont_care import DontCare
from paramtune.sequences.sequence import Sequence
from tests.models.optimal_cases import assert_optimal, random_sequence, random_values

MODES = DontCare.modes
FOLD = Sequence("t", "WWCCLLLLLWWCC")


@pytest.mark.parametrize("has_structure", [False, True])
@pytest.mark.parametrize("mode", MODES)
@given(seed=st.integers(0, 10**6), m=st.integers(1, 3), n=st.integers(1, 3))
def test_alignment_is_the_best_of_all(mode, has_structure, seed, m, n):
    rng, model = np.random.default_rng(seed), DontCare(Setup(mode, has_structure=has_structure))
    a, b = random_sequence(rng, m), random_sequence(rng, n)
    assert_optimal(model, a, b, random_values(rng, model, region_open=rng.integers(4)))


@pytest.mark.parametrize(
    ("mode", "with_regions", "without"),
    [("global", 59, 26), ("global-local", 71, 52), ("local", 71, 52)],
)
def test_known_scores(mode, with_regions, without):
    model, probe = DontCare(Setup(mode)), Sequence("s", "KKWWCCDDDDWWCCKK")
    for region_open, score in (4, with_regions), (1e6, without):
        values = model.complete({"region_open": region_open, "region_pair": 1, "region_space": 1})
        assert model.align(probe, FOLD, values).score == score


def test_a_region_is_marked_and_pairs_nothing():
    model = DontCare(Setup())
    alignment = model.align(Sequence("s", "WWCCDDDDWWCC"), FOLD, model.complete({"region_open": 4}))
    assert alignment.dont_care.tolist() == [False] * 4 + [True] * 5 + [False] * 4
    assert alignment.partner.tolist() == [0, 1, 2, 3, -1, -1, -1, -1, 9, 10, 11, 12]


@pytest.mark.parametrize("mode", MODES)
@given(seed=st.integers(0, 10**6))
def test_with_an_unaffordable_region_it_is_affine(mode, seed):
    rng, model = np.random.default_rng(seed), DontCare(Setup(mode))
    a, b = random_sequence(rng, 40), random_sequence(rng, 30)
    values = random_values(rng, model, region_open=1e6)
    ours, plain = model.align(a, b, values), Affine(Setup(mode)).align(a, b, values)
    assert ours.score == plain.score
    np.testing.assert_array_equal(ours.trace, plain.trace)
