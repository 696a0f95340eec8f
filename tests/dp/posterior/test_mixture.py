import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from paramtune.dp.posterior.mixture import banded, mixture


@given(st.lists(st.integers(1, 20), min_size=3, max_size=3), st.floats(0, 1), st.integers(0, 999))
def test_bands_give_the_product_of_the_whole_tables(sizes, share, seed):
    random, (width, m, n) = np.random.default_rng(seed), sizes
    a, b = (random.random((width, k)) * (random.random((width, k)) < 0.3) / 3 for k in (m, n))
    alone = random.random((m, n))
    left = np.minimum.outer(1 - share * a.sum(axis=0), 1 - share * b.sum(axis=0)).clip(0)
    mixed = mixture(alone, banded(a, 1), banded(b, 1), share)
    np.testing.assert_allclose(mixed, alone * left + share * a.T @ b, atol=1e-5)
