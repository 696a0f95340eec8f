import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from paramtune.dp.affine.traceback import align_global
from tests import enumeration


@given(seed=st.integers(0, 10**6), m=st.integers(0, 4), n=st.integers(0, 4))
def test_align_global_finds_a_best_trace(seed, m, n):
    rng = np.random.default_rng(seed)
    table, (gap_open, gap_extend) = rng.integers(-6, 7, (m, n)), rng.integers(4, size=2)
    rows, columns = np.arange(m, dtype=np.int32), np.arange(n, dtype=np.int32)
    score, partner = align_global(table, rows, columns, gap_open, gap_extend)
    values = {"gap_open": gap_open, "gap_extend": gap_extend}
    path = enumeration.path_of([(i, j) for i, j in enumerate(partner) if j >= 0], m, n)
    assert score == enumeration.best_score(table, values) == enumeration.price(path, table, values)
