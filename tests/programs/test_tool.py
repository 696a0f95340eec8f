from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.models.affine import Affine
from paramtune.models.base import Setup
from paramtune.models.optimal.scheme import scheme_of
from paramtune.programs.registry import tool_named
from paramtune.programs.scheme import FREE, Gap, Unfit
from paramtune.scoring.matrix import Matrix
from paramtune.sequences.sequence import Sequence

letters = st.text("ACDWX", min_size=1, max_size=12).map(lambda text: Sequence("", text))
hundredths = st.integers(0, 300).map(lambda count: count / 100)


def affine_scheme(mode, **params):
    model = Affine(Setup(mode))
    return scheme_of(model, model.complete(params))


@given(letters, letters, hundredths, hundredths, hundredths, hundredths)
def test_scaling_and_shifting_keep_the_alignment(a, b, opening, ends, more, bias):
    model = Affine(Setup())
    params = {"gap_open": opening, "gap_extend": ends + more, "end_open": 0, "end_extend": ends}
    values = model.complete(params | {"bias": bias})
    scheme, factor, shift = tool_named("parasail").transfer(scheme_of(model, values))
    assert scheme.ends_a == scheme.ends_b == FREE
    assert all(number % 1 == 0 for number in (*scheme.inner, *scheme.scores.flat))

    other = Affine(Setup(matrices={"m": Matrix("m", "", scheme.scores)}))
    given = dict(zip(params, (*scheme.inner, *FREE), strict=True), matrix="m")
    before, after = model.align(a, b, values), other.align(a, b, other.complete(given))
    assert after.trace.tolist() == before.trace.tolist()
    assert after.score == pytest.approx(factor * (before.score + shift * (len(a) + len(b))))


@pytest.mark.parametrize(
    ("tool", "params", "factor", "gap"),
    [
        ("parasail", {}, 1, (11, 1)),
        ("parasail", {"gap_open": 10.5, "gap_extend": 0.25}, 4, (42, 1)),
        ("water", {"gap_extend": 12}, 0.1, (1.1, 1.2)),
        ("blastp", {"matrix": "BLOSUM62/2", "gap_open": 5.5, "gap_extend": 0.5}, 2, (11, 1)),
        ("blastp", {"matrix": "blosum62*3", "gap_open": 33, "gap_extend": 3}, 1 / 3, (11, 1)),
    ],
)
def test_the_factor_is_the_least_that_fits(tool, params, factor, gap):
    transfer = tool_named(tool).transfer(affine_scheme("local", **params))
    assert (transfer.factor, transfer.scheme.inner) == (factor, Gap(*gap))


@pytest.mark.parametrize(
    ("tool", "mode", "params"),
    [
        ("ssearch36", "local", {"gap_extend": 0.05}),
        ("ssearch36", "local", {"gap_open": 25, "gap_extend": 0.7}),
        ("mmseqs2", "local", {"gap_open": 6}),
        ("blastp", "local", {"gap_open": 11.5}),
        ("scikit-bio", "global", {"end_open": 0, "end_extend": 1.5}),
        ("scikit-bio", "global-local", {"end_open": 0, "end_extend": 0.5}),
    ],
)
def test_what_no_change_of_scale_mends(tool, mode, params):
    with pytest.raises(Unfit):
        tool_named(tool).transfer(affine_scheme(mode, **params))


def test_ssearch_would_read_half_of_an_asymmetric_matrix():
    scheme = affine_scheme("local")
    scores = scheme.scores.copy()
    scores[0, 2] += 1
    with pytest.raises(Unfit, match="symmetric"):
        tool_named("ssearch36").transfer(replace(scheme, scores=scores))
