from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.errors import InputError
from paramtune.models.hmmsum.hmmstr import letter_weights, sequence_weights
from paramtune.models.hmmsum.published import read_hmmstr
from paramtune.references.derived import profile_sequence
from paramtune.sequences.sequence import Sequence
from tests.families import msa_of
from tests.hmmstr_files import random_matrices, read_gamma_file


def plain_gamma(model, weights):
    """Dense forward-backward, without rescaling."""
    t, background = model.transitions, model.background
    moves = t[1:, 1:] + np.outer(t[1:, 0], t[0, 1:])
    odds = (model.emissions + 0.01 * background) / (1.01 * background)
    emitted = (odds ** (1.5 * weights[:, None, :])).prod(axis=2)
    forward, backward = [t[0, 1:] * emitted[0]], [np.ones(model.states)]
    for ahead, behind in zip(emitted[1:], emitted[:0:-1], strict=True):
        forward.append(forward[-1] @ moves * ahead)
        backward.append(moves @ (behind * backward[-1]))
    return np.array(forward) * backward[::-1] / forward[-1].sum()


@given(st.text("ACDEFGHIKLMNPQRSTVWYXB", min_size=1, max_size=30), st.integers(1, 9))
def test_gamma_equals_a_plain_forward_backward(residues, states):
    model = random_matrices(states, seed=len(residues)).hmmstr
    weights = letter_weights(Sequence("a", residues))
    np.testing.assert_allclose(model.gamma(weights), plain_gamma(model, weights), atol=1e-12)


@pytest.mark.parametrize("name", ["1ihvA", "1aboA", "weights"])
def test_gamma_equals_that_of_the_authors_program(data, name):
    _, weights, gamma = read_gamma_file(data / "hmmstr" / f"{name}.gca")
    np.testing.assert_allclose(read_hmmstr(data / "hmmstr").gamma(weights), gamma, atol=2e-6)


def test_a_long_repeat_does_not_underflow(data):
    gamma = read_hmmstr(data / "hmmstr").gamma(letter_weights(Sequence("a", "W" * 5000)))
    np.testing.assert_allclose(gamma.sum(axis=1), 1)


def test_sequence_weights_follow_the_summed_distances():
    weights = sequence_weights(msa_of("ACDE", "ACDE", "AK-F"))
    np.testing.assert_allclose(weights, np.array([6, 6, 9]) / 21)


def test_a_profile_gives_its_weighted_frequencies():
    weights = letter_weights(profile_sequence(msa_of("ACDX", "ACDX", "AD-X")))
    expected = np.zeros((4, 20))
    expected[0, 0] = expected[2, 2] = 1
    expected[1, 1:3] = 10 / 17, 7 / 17
    np.testing.assert_allclose(weights, expected)


@pytest.mark.parametrize(
    ("transitions", "cause"),
    [([[0, 1], [0.5, 0]], "sum to 1"), ([[0, 1], [0, 0]], "long sequence")],
)
def test_impossible_transitions_are_refused(tmp_path, transitions, cause):
    model = replace(random_matrices(1).hmmstr, transitions=np.array(transitions, float))
    with pytest.raises(InputError, match=cause):
        model.checked(tmp_path)
