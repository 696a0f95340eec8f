from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import paramtune
from paramtune.tuning.training.parts import parts_of
from tests.datasets import write_one_family


def letters(part):
    return {side.residues for pair in part for side in (pair.a, pair.b)}


def test_families_stay_whole(families):
    pairs = paramtune.read_references(families).pairs
    parts = parts_of(list(pairs), 0)
    assert [len({pair.family for pair in part}) for part in parts] == [4, 4, 4]
    assert sorted(map(len, parts)) == [12, 12, 12]


@pytest.fixture(scope="module")
def one_family(tmp_path_factory):
    path = write_one_family(tmp_path_factory.mktemp("one") / "family.fasta", members=24)
    return list(paramtune.read_references(path, pairs_per_family=0).pairs)


def test_the_parts_of_one_family_share_no_sequence(one_family):
    parts = parts_of(one_family, 0)
    assert list(map(len, parts)) == [28, 28, 28]
    assert all(letters(one).isdisjoint(letters(other)) for one, other in combinations(parts, 2))


@given(count=st.integers(1, 29), seed=st.integers(0, 99))
def test_few_pairs_are_all_kept_once(one_family, count, seed):
    parts = parts_of(one_family[:count], seed)
    assert len(parts) == min(count, 3)
    assert sorted(id(pair) for part in parts for pair in part) == sorted(
        map(id, one_family[:count])
    )
