import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.models.affine import Affine
from paramtune.models.base import Setup
from paramtune.models.suboptimal.distances import SEARCH_DISTANCE
from paramtune.sequences.sequence import Sequence
from tests.enumeration import path_of, price, traces
from tests.traces import pairs_of

letters = st.text("WKCA", min_size=1, max_size=5)


@given(letters, letters)
def test_alternatives_honour_the_weights_of_secondary_structure(a, b):
    model = Affine(Setup(has_structure=True))
    values = model.complete({"gap_open": 2, "gap_extend": 0.5})
    a, b = Sequence("a", a), Sequence("b", b, structure="CHHHC"[: len(b)])
    weights = [1, 1.5, 2 if len(b) > 3 else 1.5, 1.5, 1][: len(b)]
    scores = model.cell_scores(a, b, values)
    optimum, *others = model.alternatives(a, b, values)
    best = {}
    for trace in traces(len(a), len(b)):
        k = len(set(trace) ^ set(pairs_of(optimum)))
        score = price(path_of(trace, len(a), len(b)), scores, values, weights=weights)
        best[k] = max(score, best.get(k, score))
    assert [each.score for each in others] == pytest.approx([best[k] for k in sorted(best)[1:]])


@pytest.mark.parametrize("mode", Affine.modes)
def test_alternatives_start_with_the_optimum_and_move_away_from_it(mode):
    model = Affine(Setup(mode))
    a, b = Sequence("a", "MKVLAWCHYDE" * 8), Sequence("b", "MRVIWCFYE" * 8)
    values = model.complete()
    optimum, *others = model.alternatives(a, b, values)
    assert optimum.score == model.align(a, b, values).score >= max(o.score for o in others)
    distances = [len(set(pairs_of(each)) ^ set(pairs_of(optimum))) for each in others]
    assert distances == list(range(1, SEARCH_DISTANCE + 1))
