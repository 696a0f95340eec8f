import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest

import paramtune
from paramtune.api.study import result_of
from paramtune.reporting.report import tables
from paramtune.reporting.report.plots import diagonal_runs, families
from paramtune.reporting.report.reference_text import reference_text
from tests.reports import made_up, steps


@pytest.fixture(scope="module")
def report(grid_study):
    return paramtune.report(grid_study.name, storage=grid_study.storage)


@pytest.mark.parametrize("name", ["families", "identity"])
def test_the_parts_add_up_to_the_held_out_gain(report, name):
    frame, held_out = getattr(report, name), report.study.held_out
    assert frame["pairs"].sum() == held_out["pairs"]
    for column in "tuned", "baseline", "gain":
        assert np.average(frame[column], weights=frame["pairs"]) == pytest.approx(held_out[column])


def test_a_band_of_identity_holds_its_low_end():
    pairs = pd.DataFrame({"identity": [0, 0.2999, 0.3, 0.7, 0.95, 1]})
    bands = tables.by_identity(pairs.assign(family="f", tuned=1, baseline=0, gain=1))
    assert bands[["low", "high", "pairs"]].to_numpy().tolist() == [
        [0, 0.1, 1],
        [0.2, 0.3, 1],
        [0.3, 0.4, 1],
        [0.7, 0.8, 1],
        [0.9, 1, 2],
    ]


def test_examples_are_the_extremes_and_show_what_was_scored(awkward_study):
    report = paramtune.report(awkward_study)
    gains = report.study.pairs["gain"]
    assert {gains.max(), gains.min()} <= set(report.examples["gain"])
    for row, stored in zip(
        report.examples.itertuples(), tables.stored_examples(result_of(report.study)), strict=True
    ):
        lines = reference_text(stored).splitlines()
        strips = report.plot_example(row.Index).axes[1].collections
        for name, (core, found) in {"baseline": strips[:2], "tuned": strips[2:]}.items():
            marks = "".join(line[9:] for line in lines if line.startswith(name))
            assert marks.count("=") / len(marks.replace(" ", "")) == getattr(row, name)
            assert drawn_length(found) / drawn_length(core) == getattr(row, name)


def drawn_length(lines):
    return sum(end[0] - start[0] for start, end in lines.get_segments())


def test_a_single_familys_histogram_counts_every_pair():
    pairs = pd.DataFrame({"gain": [0.3, 0.01, 0.01, 0, 0, 0, -0.3]})
    (axes,) = families(pairs[:1], pairs, "recall", "families").axes
    helped, hurt = (stairs.get_data() for stairs in axes.patches)
    assert (helped.values[0], helped.values[-1], helped.values.sum()) == (2, 1, 3)
    assert (hurt.values[-1], hurt.values.sum(), hurt.edges[-1]) == (1, 1, -30)
    assert "3 more are unchanged" in axes.get_ylabel()


def test_diagonal_runs_end_at_every_gap():
    runs = diagonal_runs(np.array([-1, 0, 1, 4, 5, -1, 6]))
    assert np.transpose(runs).tolist() == [[1, 3, -1], [3, 5, 1], [6, 7, 0]]


def test_the_history_follows_the_leader_and_not_a_pruned_estimate(grid_study):
    trials = [((1,), 0.5), ((2,), 0.9, True), ((3,), 0.4), ((4,), 0.6)]
    study = made_up(grid_study, {"gap_open": steps(1, 4, 1)}, trials)
    (leader,) = paramtune.report(study).plot_history().axes[0].lines
    assert leader.get_ydata().tolist() == [0.5, 0.5, 0.5, 0.6]


def test_importance_finds_the_parameter_that_matters_in_a_large_study(grid_study):
    space = {name: steps(0, 17, 1) for name in ("gap_open", "gap_extend", "bias")}
    points = np.indices([18] * 3).reshape(3, -1).T.tolist()
    trials = [((h, g, b), 0.8 - 0.02 * abs(g - 5) - 0.005 * abs(h - 9)) for h, g, b in points]
    report = paramtune.report(made_up(grid_study, space, trials))
    shares = report.importance.set_index("parameter")["importance"]
    assert list(shares.index) == ["gap_extend", "gap_open", "bias"]
    assert shares.sum() == pytest.approx(1)
    assert shares["bias"] < 0.01
    assert len(report.plot_history()._repr_svg_()) < 300_000


@pytest.mark.slow
def test_plots_show_in_jupyter_without_pyplot(grid_study):
    script = (
        "import sys, matplotlib, paramtune\n"
        "from IPython.core.formatters import DisplayFormatter\n"
        "before = dict(dict.items(matplotlib.rcParams))\n"
        "report = paramtune.report(sys.argv[1], storage=sys.argv[2])\n"
        "show = DisplayFormatter().format\n"
        "assert '<svg' in show(report.plot_landscape())[0]['image/svg+xml']\n"
        "assert show(report)[0]['text/html'].startswith('<iframe')\n"
        "assert 'matplotlib.pyplot' not in sys.modules\n"
        "assert before == dict(dict.items(matplotlib.rcParams))\n"
    )
    subprocess.run([sys.executable, "-c", script, grid_study.name, grid_study.storage], check=True)


def test_the_page_is_the_same_whatever_the_users_style(grid_study, tmp_path):
    study = made_up(grid_study, {"gap_open": steps(1, 2, 1)}, [((1,), 0.5), ((2,), 0.6)])
    plain = paramtune.report(study).write(tmp_path / "plain.html")
    with matplotlib.rc_context({"font.size": 30, "axes.facecolor": "black", "text.usetex": True}):
        styled = paramtune.report(study).write(tmp_path / "styled.html")
    assert plain.read_bytes() == styled.read_bytes()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.plot_landscape("gap_opn"), "Did you mean 'gap_open'"),
        (lambda r: r.plot_landscape("bias", "gap_open"), "unknown searched parameter 'bias'"),
        (lambda r: r.plot_landscape("gap_open", "gap_open"), "two different ones"),
        (lambda r: r.plot_importance(model="anchors"), "unknown model 'anchors'"),
        (lambda r: r.plot_example(6), "there is no example 6"),
        (lambda r: paramtune.report(r.study, tolerance=-1), "fraction from 0 to 1"),
        (lambda r: paramtune.report(r.study, tolerance=float("nan")), "fraction from 0 to 1"),
        (lambda r: paramtune.report(3), "a study or its name"),
    ],
)
def test_bad_requests_are_named(report, call, message):
    with pytest.raises(paramtune.InputError, match=message):
        call(report)


def test_without_held_out_pairs_frames_are_empty_and_plots_say_why(grid_study):
    report = paramtune.report(made_up(grid_study, {}, [((), 0.5)]))
    for frame in report.families, report.identity, report.examples, report.plateau:
        assert frame.empty
    for plot in report.plot_families, report.plot_identity:
        with pytest.raises(paramtune.InputError, match="no held-out result"):
            plot()
    with pytest.raises(paramtune.InputError, match="no landscape"):
        report.plot_landscape()
