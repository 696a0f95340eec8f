import numpy as np
import pytest
from numba import njit

from paramtune.dp.simd import vectors as v


@njit
def _exercise(x, y, out):
    p, q = v.load(x, 1), v.load_at(y, 1)
    total = v.splat(x, 3)
    total += p * q - 2
    v.store(out, 0, total)
    v.store(out, 1, v.maximum(p, q) - v.minimum(p, 0))
    v.store_at(out, 2 * v.lanes(out), v.select((p > q) | (p == 0), p, 7))
    return v.lane(p, 1), v.any_lane(p > 100), v.any_lane(p <= q)


@pytest.mark.parametrize("dtype", [np.int16, np.int64, np.float32])
def test_vectors_compute_what_numpy_does(dtype):
    width = v.lane_count(dtype)
    x, y = np.random.default_rng(0).integers(-9, 9, (2, 2 * width)).astype(dtype)
    out = v.aligned_empty((3, width), dtype)
    p, q = x[width:], y[1 : width + 1]
    assert _exercise(x, y, out) == (p[1], False, (p <= q).any())
    assert out.ctypes.data % 64 == 0
    expected = [p * q + 1, np.maximum(p, q) - np.minimum(p, 0), np.where((p > q) | (p == 0), p, 7)]
    np.testing.assert_array_equal(out, expected)
