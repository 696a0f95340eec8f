import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.models.pair_hmm.process import PROBABILITY_RANGE, Columns, PairProcess
from studies.papers.pair_hmm_table import TABLE

probabilities = st.floats(*PROBABILITY_RANGE)


def printed(scores):
    return scores.match, scores.mismatch, scores.gap


@pytest.mark.parametrize("row", TABLE)
def test_every_row_of_the_papers_table(row):
    process = PairProcess(*row.witness, letters=4)
    scores = process.log_probabilities
    assert row.witness == pytest.approx(row.printed, abs=0.05)
    assert (*printed(scores), scores.eta) == pytest.approx(row.scores, abs=0.005)
    assert process.eta_prime == pytest.approx(row.scores[-1], abs=0.005)


def test_known_scores():
    nucleotides, proteins = PairProcess(0.05, 0.2, 4), PairProcess(0.05, 0.2, 20)
    assert printed(nucleotides.log_odds) == pytest.approx((1.398, -1.622, -4.322), abs=5e-4)
    assert printed(proteins.log_odds) == pytest.approx((3.570, -1.622, -4.322), abs=5e-4)
    assert printed(nucleotides.log_probabilities) == pytest.approx(
        (-0.7833, -1.6924, -1.9031), abs=5e-5
    )
    assert nucleotides.eta_prime == pytest.approx(1.6626, abs=5e-5)


@given(probabilities, st.floats(0.001, 0.99), st.sampled_from([4, 20]))
def test_both_forms_and_the_closed_form_share_one_eta(p_gap, p_substitution, letters):
    process = PairProcess(p_gap, p_substitution, letters)
    assert process.log_probabilities.eta == pytest.approx(process.eta_prime, rel=1e-6, abs=1e-6)
    assert process.log_odds.eta == pytest.approx(process.eta_prime, rel=1e-6, abs=1e-6)


def test_counting_gives_the_known_values():
    process = PairProcess.from_counts(Columns(match=70, mismatch=20, unknown=0, gap=10), letters=4)
    assert (process.p_gap, process.p_substitution) == pytest.approx((0.052632, 0.161130), abs=1e-6)


@pytest.mark.parametrize("counts", [(9, 0, 0, 0), (0, 9, 0, 0), (0, 0, 9, 0), (0, 0, 0, 9)])
def test_extreme_counts_stay_inside_the_range(counts):
    process = PairProcess.from_counts(Columns(*counts), letters=4)
    low, high = PROBABILITY_RANGE
    assert low <= process.p_gap <= high
    assert low <= process.p_substitution <= high
