import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.anchors import METHODS, measure, paper_references
from paramtune.errors import InputError
from paramtune.models import anchors
from paramtune.models.affine import Affine
from paramtune.models.anchors import Anchors
from paramtune.models.base import Model, Setup
from paramtune.references.derived import profile_sequence
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import Sequence
from tests.families import msa_of

MODEL, SMITH_WATERMAN = Anchors(Setup("local")), Affine(Setup("local"))
GAPS = {"matrix": "GONNET", "gap_open": 15, "gap_extend": 1}
CUTOFFS = {"seed_cutoff": 6, "anchor_cutoff": 17, "drop_cutoff": -17}
PAPER = MODEL.complete({**GAPS, **CUTOFFS, "link_open": 17, "link_extend": 1})
A, B = Sequence("a", "WCHYKKKFWMC"), Sequence("b", "WCHYDDDDDFWMC")
sequences = st.text("WCHYKDFMAG", min_size=10, max_size=60).map(lambda text: Sequence("x", text))


def rescored(alignment):
    scores, total, last = MODEL.matrix(PAPER).scores, 0, None
    for i, j in alignment.trace:
        state = (i < 0, j < 0)
        if any(state):
            total -= GAPS["gap_extend"] + GAPS["gap_open"] * (state != last)
        else:
            total += scores[alignment.a.codes[i], alignment.b.codes[j]]
        last = state
    return total


def test_known_pair():
    alignment = MODEL.align(A, B, PAPER)
    assert alignment.score == 61
    assert (alignment.aligned_a.count("-"), alignment.aligned_b) == (2, B.residues)


def test_without_anchors_the_alignment_is_empty():
    alignment = MODEL.align(Sequence("a", "AGAG"), Sequence("b", "W"), PAPER)
    assert (alignment.score, alignment.aligned_a) == (0, "")


@given(sequences, sequences)
def test_the_score_is_that_of_the_trace_and_no_better_than_the_optimum(a, b):
    alignment = MODEL.align(a, b, PAPER)
    assert alignment.score == pytest.approx(rescored(alignment))
    assert alignment.score <= SMITH_WATERMAN.align(a, b, SMITH_WATERMAN.complete(GAPS)).score


@given(sequences, sequences)
def test_the_chainers_agree(a, b):
    one, other = (MODEL.align(a, b, {**PAPER, "chainer": name}) for name in ("quadratic", "sparse"))
    np.testing.assert_array_equal(one.trace, other.trace)


def test_the_drop_cutoff_may_be_given_as_a_penalty():
    assert MODEL.align(A, B, {**PAPER, "drop_cutoff": 17}).score == 61


def test_a_profile_finds_what_its_consensus_misses():
    profile = profile_sequence(msa_of("AAGAAGAA", "AAGAAGAA", "WCHYFWMC"))
    b = Sequence("b", "PPWCHYFWMC")
    assert MODEL.align(Sequence("consensus", profile.residues), b, PAPER).aligned_b == ""
    assert MODEL.align(profile, b, PAPER).partner.tolist() == list(range(2, 10))


def test_a_study_of_the_links_finds_the_anchors_once(monkeypatch):
    pair = Pair.from_rows("family", *msa_of("WCHYKK--KFWMC", "WCHYDDDDDFWMC").rows)
    batch = [{**PAPER, "link_open": alpha} for alpha in (0, 17, 99)]
    other = [{**PAPER, "anchor_cutoff": 40}]
    expected = [Model.evaluate(MODEL, [pair], sets, claimed=True) for sets in (batch, other)]
    calls, find = [], anchors.find_anchors
    monkeypatch.setattr(anchors, "find_anchors", lambda *args: calls.append(1) or find(*args))
    for _ in range(2):
        np.testing.assert_array_equal(MODEL.evaluate([pair], batch, claimed=True), expected[0])
    assert len(calls) == 1
    np.testing.assert_array_equal(MODEL.evaluate([pair], other, claimed=True), expected[1])


def test_anchors_that_would_not_fit_are_refused(monkeypatch):
    monkeypatch.setattr(anchors, "MAX_TABLE_BYTES", 4000)
    repeat = Sequence("repeat", "W" * 30)
    with pytest.raises(InputError, match="cover 898 cells"):
        MODEL.align(repeat, repeat, PAPER)


def test_recall_is_near_smith_waterman_on_the_papers_families(data):
    pairs = paper_references(data).pairs
    smith_waterman, *others = (measure(method, pairs, 1)[0] for method in METHODS.values())
    assert min(others) > smith_waterman - 0.02
