import tomllib

import numpy as np
import pytest
from Bio.Align import PairwiseAligner

from paramtune.errors import InputError, ParamtuneWarning
from paramtune.models.base import Setup, Training
from paramtune.models.pair_hmm.model import PairHmm
from paramtune.references.collection import References
from paramtune.references.reading import read_references
from paramtune.sequences.sequence import Sequence
from tests.families import msa_of
from tests.models import optimal_cases as cases
from tests.pair_process import simulated_pairs

RNA = Setup(alphabet="nucleotide")
KNOWN = {"p_gap": 0.05, "p_substitution": 0.2}


def unaligned(count, **options):
    pairs = simulated_pairs(0.05, 0.15, "nucleotide", count=count, length=100)
    return Training(unaligned=tuple(s for pair in pairs for s in (pair.a, pair.b)), options=options)


@pytest.mark.parametrize(
    ("setup", "form", "scores"),
    [
        (RNA, "log-odds", (1.398, -1.622, -4.322)),
        (RNA, "paper", (-0.7833, -1.6924, -1.9031)),
        (Setup("local", "nucleotide"), "log-odds", (1.398, -1.622, -4.322)),
        (Setup("local", "protein"), "log-odds", (3.570, -1.622, -4.322)),
    ],
)
def test_scores_equal_biopythons_under_the_known_values(setup, form, scores):
    model = PairHmm(setup)
    peer = PairwiseAligner(mode=setup.mode)
    peer.match_score, peer.mismatch_score, peer.gap_score = scores
    for pair in simulated_pairs(0.1, 0.2, setup.alphabet, count=5, length=20):
        ours = model.align(pair.a, pair.b, model.complete(KNOWN | {"form": form})).score
        assert ours == pytest.approx(peer.score(pair.a.residues, pair.b.residues), abs=0.015)


@pytest.mark.parametrize("mode", PairHmm.modes)
def test_lanes_equal_align(mode):
    rng, model = np.random.default_rng(0), PairHmm(Setup(mode))
    probabilities = [(0.0001, 0.0001), (0.9999, 0.9999), (0.0001, 0.9999), *rng.random((20, 2))]
    batch = [model.complete({"p_gap": g, "p_substitution": s}) for g, s in probabilities]
    pairs = simulated_pairs(0.1, 0.5, "protein", count=3, length=70)
    cases.assert_lanes_equal_align(model, pairs, batch)


def test_u_matches_t_and_n_favours_nothing():
    model = PairHmm(RNA)
    alignment = model.align(Sequence("a", "UUN"), Sequence("b", "TTN"), model.complete(KNOWN))
    assert alignment.score == pytest.approx(2 * 1.398 + np.log2(0.95**2), abs=2e-3)


@pytest.mark.parametrize("mode", ["local", "global-local"])
def test_the_papers_form_is_refused_where_it_would_align_nothing(mode):
    model, sequence = PairHmm(Setup(mode)), Sequence("a", "ACD")
    with pytest.raises(InputError, match="form=log-odds"):
        model.align(sequence, sequence, model.complete({"form": "paper"}))


def test_counting_reports_and_writes_the_likeliest_values(tmp_path):
    references = References((msa_of("AAAAAAACC-", "AAAAAAAGGT"),), "nucleotide")
    result = PairHmm.train(RNA, Training(references, output=tmp_path / "estimates.toml"))
    expected = {"p_gap": 0.0526, "p_substitution": 0.1611}
    assert {name: result[name] for name in expected} == expected
    assert tomllib.loads((tmp_path / "estimates.toml").read_text())["param"] == expected


def test_em_recovers_simulated_values_from_consecutive_pairs():
    result = PairHmm.train(RNA, unaligned(60, pairing="consecutive"))
    assert (result["p_gap"], result["p_substitution"]) == pytest.approx((0.05, 0.15), abs=0.015)
    assert result["pairs"] == 60


def test_em_takes_every_pair_of_a_small_family():
    family = tuple(Sequence("s", "ACGTTGCATGACCAGT"[start:]) for start in range(5))
    result = PairHmm.train(RNA, Training(unaligned=family))
    spaces, paired = 20, 130  # summed over the ten pairs; a sequence paired with itself has none
    assert result["p_gap"] == pytest.approx(spaces / (spaces + 2 * paired), abs=0.002)


def test_em_warns_of_unrelated_pairs_and_of_stopping_early():
    with pytest.warns(ParamtuneWarning) as caught:
        PairHmm.train(RNA, unaligned(40, pairs="20", iterations="3"))
    assert ["converged" in str(each.message) for each in caught] == [True, False]
    assert "look unrelated" in str(caught[1].message)


@pytest.mark.parametrize(
    ("training", "message"),
    [
        (Training(unaligned=(Sequence("a", "ACGT"),)), "at least two"),
        (Training(unaligned=(Sequence("a", "A"),) * 3, options={"pairing": "consecutive"}), "even"),
        (Training(options={"pair": "3"}), "Did you mean 'pairs'"),
        (Training(References((msa_of("NN", "NN"),), "nucleotide")), "nothing to count"),
        (Training(start=True), "no weights"),
    ],
)
def test_training_that_cannot_work_is_refused(training, message):
    with pytest.raises(InputError, match=message):
        PairHmm.train(RNA, training)


def test_the_defaults_align_rfam(data):
    references, model = read_references(data / "rfam", pairs_per_family=5), PairHmm(RNA)
    found = model.evaluate(list(references.pairs), [model.complete()]).found[0]
    assert references.alphabet == "nucleotide"
    assert np.mean(found / [pair.core_pairs for pair in references.pairs]) > 0.55
