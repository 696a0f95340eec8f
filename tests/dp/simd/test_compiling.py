import pytest
from numba import njit

from paramtune.dp.simd.compiling import NotCompiled, cached_only


def test_only_what_is_compiled_already_may_run():
    double = njit(lambda x: 2 * x)
    with pytest.raises(NotCompiled), cached_only():
        double(1)
    assert double(1) == 2
    with cached_only():
        assert double(2) == 4
