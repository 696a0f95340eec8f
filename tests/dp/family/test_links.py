import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.dp.family.links import coverage, expectations, transform
from tests.links import dense, random_links

LENGTHS = st.lists(st.integers(1, 12), min_size=2, max_size=5)


@given(LENGTHS, st.integers(0, 99))
def test_links_hold_each_pair_both_ways_in_order(lengths, seed):
    links, table = random_links(lengths, seed)
    assert (dense(links) == table).all()
    for partners in np.split(links.partners, links.starts[1:-1]):
        assert (np.diff(partners.astype(int)) > 0).all()


@given(LENGTHS, st.integers(0, 99))
def test_sums_over_links_are_those_of_the_table(lengths, seed):
    (links, table), rng = random_links(lengths, seed), np.random.default_rng(seed)
    members, letters = (
        np.eye(len(lengths))[links.owner],
        rng.integers(3, size=len(table), dtype="u1"),
    )
    tables = np.array([table, table**2, table * np.equal.outer(letters, letters)])
    assert expectations(links, letters) == pytest.approx(members.T @ tables @ members, rel=1e-5)
    weights = rng.random((len(lengths), len(lengths)))
    expected = (table * (members @ weights @ members.T)).sum(axis=1)
    assert coverage(links, weights) == pytest.approx(expected, rel=1e-5)


@given(LENGTHS, st.integers(0, 99))
def test_the_transformation_is_a_weighted_product_of_the_tables(lengths, seed):
    links, table = random_links(lengths, seed)
    owner, a = links.owner, seed % (len(lengths) - 1)
    third, scale, own = np.random.default_rng(seed).uniform(0.1, 1, (3, len(lengths))).astype("f4")
    expected = (table * third[owner]) @ table * scale[owner] + table * own[owner]
    expected *= np.outer(owner == a, owner > a)
    left, right, values = transform(links, a, third, scale, own, 0.0, 0.0)
    found = np.zeros_like(expected)
    found[left, right] = values
    assert found == pytest.approx(expected, abs=1e-5)
