import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.models.context.examples import Examples
from paramtune.models.context.network import letters_of
from paramtune.sequences.pair import Pair
from tests.datasets import AMINO_ACIDS
from tests.families import msa_of


def pair_of(a, b, family="family"):
    return Pair.from_rows(family, *msa_of(a, b).rows)


@given(st.lists(st.integers(1, 1500), min_size=4, max_size=4), st.integers(0, 99))
def test_cut_and_flanked_examples_keep_their_pairs_and_stay_small(sizes, seed):
    random = np.random.default_rng(seed)
    lead, first, inserted, second = ("".join(random.choice(AMINO_ACIDS, n)) for n in sizes)
    pair = pair_of(
        lead + first + "-" * len(inserted) + second, "-" * len(lead) + first + inserted + second
    )
    for example in Examples([pair]).pairs(10, random):
        assert len(example.i) == len(example.weights) > 0
        assert np.array_equal(example.a[example.i], example.b[example.j])
        assert max(len(example.a), len(example.b)) < 900


def test_added_domains_lie_outside_the_related_part_and_are_no_relatives():
    pair = pair_of("ACDEFGHIKL", "ACDEFGHIKL")
    own = letters_of(pair.a.codes).tolist()
    drawn = Examples([pair], flanked=1).pairs(40, np.random.default_rng(0))
    for example in drawn:
        for letters, part, paired in zip(example[:2], example.related, example[2:4], strict=True):
            assert letters[part].tolist() == letters[paired].tolist() == own
            assert letters[: part.start].tolist() in ([], own[::-1])
    assert {len(example.a) for example in drawn} == {10, 20, 30}


def test_a_family_of_100_pairs_is_drawn_ten_times_as_often_as_one_of_1():
    pairs = [pair_of("AAA", "AAA", "large")] * 100 + [pair_of("WW", "WW", "small")]
    drawn = Examples(pairs).pairs(3000, np.random.default_rng(0))
    assert np.mean([len(example.i) == 2 for example in drawn]) == pytest.approx(1 / 11, abs=0.02)
