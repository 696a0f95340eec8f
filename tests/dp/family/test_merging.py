from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.dp.family.merging import best_chain, merge, summed
from tests.links import random_links


def best_by_enumeration(gains):
    return max(
        gains[list(rows), list(columns)].sum()
        for size in range(min(gains.shape) + 1)
        for rows in combinations(range(gains.shape[0]), size)
        for columns in combinations(range(gains.shape[1]), size)
    )


@given(st.integers(1, 6), st.integers(1, 6), st.integers(0, 30), st.integers(0, 99))
def test_the_best_chain_is_the_best_of_all(height, width, count, seed):
    rng = np.random.default_rng(seed)
    rows, columns = (rng.integers(size, size=count, dtype=np.int32) for size in (height, width))
    gains, table = rng.random(count, np.float32), np.zeros((height, width))
    np.add.at(table, (rows, columns), gains)
    partner = best_chain(*summed(rows, columns, gains, height, width), height, width)
    paired = np.flatnonzero(partner >= 0)
    assert (np.diff(partner[paired]) > 0).all()
    assert table[paired, partner[paired]].sum() == pytest.approx(best_by_enumeration(table))


@given(
    st.lists(st.integers(1, 4), min_size=4, max_size=4),
    st.sampled_from([0, 0.2]),
    st.sampled_from([0, 0.4]),
    st.integers(0, 99),
)
def test_a_merge_gains_the_most_and_keeps_each_side(lengths, threshold, price, seed):
    links, table = random_links(lengths, seed)
    rng, sides = np.random.default_rng(seed), np.array([0, 1, 1, 0], np.int8)
    before = np.concatenate([np.sort(rng.permutation(4)[:size]) for size in lengths], dtype="i4")
    weights, column = rng.uniform(0.1, 1, (4, 4)).astype(np.float32), before.copy()
    stakes = price * rng.random(len(column), np.float32)
    merge(links, sides, weights, float(threshold), stakes, column)

    one, other = (sides[links.owner] == side for side in (0, 1))
    worth = ((table - threshold).clip(0) * weights[links.owner][:, links.owner])[one][:, other]
    worth -= np.outer(stakes[one], stakes[other])
    gains = np.eye(4)[before[one]].T @ worth @ np.eye(4)[before[other]]
    gained = worth[np.equal.outer(column[one], column[other])].sum()
    assert gained == pytest.approx(best_by_enumeration(gains), abs=1e-5)
    for side in one, other:
        old, new = (np.sign(np.subtract.outer(at[side], at[side])) for at in (before, column))
        assert (old == new).all()
