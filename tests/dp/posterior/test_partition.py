import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

from paramtune.dp.posterior import partition
from paramtune.dp.posterior.partition import Gaps, Long, forward_backward, uniform_gaps
from tests.traces import scored_traces

MODES = list(partition.MODES)


def random_problem(m, n, seed, spread=1.0):
    random = np.random.default_rng(seed)
    gaps = [
        Gaps(*(spread * random.uniform(-0.3, 1.5, length + extra) for extra in (0, 0, 1, 1)))
        for length in (m, n)
    ]
    return spread * random.normal(0, 2, (m, n)), *gaps


@pytest.mark.parametrize("long", [None, Long(0.7, 0.1)])
@pytest.mark.parametrize("mode", MODES)
@given(st.integers(0, 5), st.integers(0, 5), st.integers(0, 999), st.sampled_from([1, 30, 1000]))
def test_sums_equal_enumeration(mode, long, m, n, seed, spread):
    problem = random_problem(m, n, seed, spread)
    traces = scored_traces(*problem, mode, long)
    log_z = logsumexp(list(traces.values()))
    expected = np.zeros((m, n))
    for trace, score in traces.items():
        for pair in trace:
            expected[pair] += math.exp(score - log_z)
    result = forward_backward(*problem, mode=mode, long=long)
    assert result.log_z == pytest.approx(log_z, abs=1e-9)
    np.testing.assert_allclose(result.probabilities, expected, atol=1e-9)


@pytest.mark.parametrize(
    "ends", [*({"mode": mode} for mode in MODES), {"long": Long(0.7, 0.1)}], ids=str
)
@pytest.mark.parametrize("max_error", [partition.MAX_ERROR, 0.0], ids=["floats", "logarithms"])
@pytest.mark.parametrize("shape", [(4, 6), (5, 2), (1, 1), (0, 2)])
def test_gap_uses_are_the_gradient(ends, max_error, shape, monkeypatch):
    monkeypatch.setattr(partition, "MAX_ERROR", max_error)
    scores, *gaps = random_problem(*shape, seed=1)
    result = forward_backward(scores, *gaps, **ends, gradient=True)
    for costs, uses in zip([*gaps[0], *gaps[1]], [*result.uses_a, *result.uses_b], strict=True):
        for index in range(len(costs)):
            costs[index] += 1e-6
            derivative = (forward_backward(scores, *gaps, **ends).log_z - result.log_z) / 1e-6
            costs[index] -= 1e-6
            assert uses[index] == pytest.approx(-derivative, abs=1e-5)


def test_free_alignments_are_counted_once_each():
    m, n = 900, 700
    result = forward_backward(np.zeros((m, n)), uniform_gaps(m, 0, 0), uniform_gaps(n, 0, 0))
    assert result.log_z == pytest.approx(math.log(math.comb(m + n, m)))


def test_a_path_too_light_for_floats_on_its_way_is_kept():
    # The best diagonal is reached and left through gaps of 900 nats each.
    size, shift = 400, 100
    scores = 20.0 * np.eye(size, k=shift) + 2.0 * np.eye(size)
    gaps = uniform_gaps(size, 0, 9)
    result = forward_backward(scores, gaps, gaps)
    assert result.log_z == pytest.approx(20 * (size - shift) - 2 * 9 * shift, abs=0.01)
    assert np.diagonal(result.probabilities, shift).min() > 0.999


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("spread", [1, 4, 12])
def test_floats_are_trusted_only_where_logarithms_agree(mode, spread, monkeypatch):
    problem = random_problem(60, 250, seed=2, spread=spread)
    result = forward_backward(*problem, mode=mode, gradient=True)
    monkeypatch.setattr(partition, "MAX_ERROR", 0.0)
    safe = forward_backward(*problem, mode=mode, gradient=True)
    assert result.log_z == pytest.approx(safe.log_z)
    np.testing.assert_allclose(result.probabilities, safe.probabilities, atol=1e-9)
    np.testing.assert_allclose(np.hstack(result.uses_b), np.hstack(safe.uses_b), atol=1e-8)


@pytest.mark.parametrize("mode", ["global", "global-local"])
def test_every_residue_is_paired_or_in_a_gap_when_z_is_past_the_range_of_floats(mode):
    scores = 4.0 * np.eye(300, 330, k=10)
    gaps = uniform_gaps(300, 3, 0.2), uniform_gaps(330, 3, 0.2)
    result = forward_backward(scores, *gaps, mode=mode, gradient=True)
    assert result.log_z > 1000
    np.testing.assert_allclose(result.probabilities.sum(axis=0) + result.uses_b.extend, 1)
