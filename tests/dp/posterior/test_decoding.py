import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.dp.posterior.decoding import decode
from tests.enumeration import traces


@given(st.integers(0, 5), st.integers(0, 5), st.integers(0, 999), st.sampled_from([0, 0.25, 1]))
def test_the_trace_has_the_largest_expected_accuracy(m, n, seed, threshold):
    probabilities = np.random.default_rng(seed).integers(0, 5, (m, n)) / 4
    trace = tuple((i, j) for i, j in enumerate(decode(probabilities, threshold)) if j >= 0)
    gains = {each: sum(probabilities[pair] - threshold for pair in each) for each in traces(m, n)}
    assert gains[trace] == pytest.approx(max(gains.values()))
    assert all(probabilities[pair] > threshold for pair in trace)
