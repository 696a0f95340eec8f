from itertools import islice, pairwise

import numpy as np
import pytest

from paramtune.models.pair_hmm.estimation import count_columns, expectation_maximisation
from paramtune.models.pair_hmm.process import Columns, PairProcess
from paramtune.sequences.pair import Pair
from tests.families import msa_of
from tests.pair_process import simulated_pairs


def test_columns_are_counted_with_u_as_t_and_n_as_unknown():
    pair = Pair.from_rows("family", *msa_of("ACGU-NNA", "ACTTG-N-").rows)
    assert count_columns([pair], "nucleotide") == Columns(mismatch=1, match=3, unknown=1, gap=3)


def test_counting_recovers_simulated_values():
    pairs = simulated_pairs(0.08, 0.25, "nucleotide", count=100, length=100)
    process = PairProcess.from_counts(count_columns(pairs, "nucleotide"), 4)
    assert (process.p_gap, process.p_substitution) == pytest.approx((0.08, 0.25), abs=0.01)


@pytest.mark.parametrize(
    ("alphabet", "truth"), [("nucleotide", (0.05, 0.15)), ("protein", (0.15, 0.4))]
)
def test_em_recovers_simulated_values_and_never_loses_likelihood(alphabet, truth):
    pairs = [(pair.a, pair.b) for pair in simulated_pairs(*truth, alphabet, count=60, length=100)]
    steps = list(islice(expectation_maximisation(pairs, alphabet), 25))
    last = steps[-1].process
    assert (last.p_gap, last.p_substitution) == pytest.approx(truth, abs=0.015)
    assert all(after.log_odds >= before.log_odds - 1e-9 for before, after in pairwise(steps))
    assert not np.isclose(steps[0].log_odds, steps[-1].log_odds)
