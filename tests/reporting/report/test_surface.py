import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paramtune
from paramtune.api.study import result_of
from paramtune.reporting.report.surface import Surface
from tests.reports import made_up, steps

NAN = np.nan


def test_a_grid_shows_each_trial_in_its_own_cell(grid_study):
    surface = Surface.of(result_of(grid_study), "affine", ["gap_open", "gap_extend"], 0.005)
    table = grid_study.trials.pivot_table("raw", "gap_open", "gap_extend")
    np.testing.assert_array_equal(surface.accuracy, table)
    np.testing.assert_allclose(surface.axes[0].centres, table.index)
    np.testing.assert_allclose(surface.axes[1].centres, table.columns)
    assert surface.winner == (grid_study.best["gap_open"], grid_study.best["gap_extend"])
    assert surface.defaults == (11, 1)


def test_a_cell_holds_its_best_measured_trial_and_estimates_are_never_on_the_plateau(grid_study):
    space = {"gap_open": steps(1, 2, 1), "gap_extend": steps(1, 2, 1), "bias": steps(0, 1, 1)}
    trials = [
        ((1, 1, 0), 0.5),
        ((1, 1, 1), 0.7),
        ((1, 2, 0), 0.695),
        ((1, 2, 1), 0.8, True),
        ((2, 1, 0), 0.9, True),
    ]
    study = made_up(grid_study, space, trials)
    surface = Surface.of(result_of(study), "affine", ["gap_open", "gap_extend"], 0.005)
    np.testing.assert_array_equal(surface.accuracy, [[0.7, 0.695], [0.9, NAN]])
    assert surface.estimated.tolist() == [[False, False], [True, False]]
    assert surface.plateau.tolist() == [[True, True], [False, False]]
    near = paramtune.report(study).plateau.set_index("parameter")["near_best"]
    assert near.to_dict() == {"gap_open": (1,), "gap_extend": (1, 2), "bias": (0, 1)}


@given(
    st.dictionaries(st.tuples(st.integers(0, 46), st.integers(0, 29)), st.floats(0, 1), min_size=1)
)
def test_scattered_trials_colour_only_the_cells_that_they_lie_in(grid_study, figures):
    space = {"gap_open": steps(2, 25, 0.5), "gap_extend": steps(0.1, 3, 0.1)}
    trials = [((2 + i / 2, round(0.1 + j / 10, 1)), raw) for (i, j), raw in figures.items()]
    surface = Surface.of(
        result_of(made_up(grid_study, space, trials, "cmaes")), "affine", list(space), 0
    )
    x, y = (axis.edges for axis in surface.axes)
    for (i, j), shown in np.ndenumerate(surface.accuracy):
        inside = [raw for (h, g), raw in trials if x[i] < h < x[i + 1] and y[j] < g < y[j + 1]]
        np.testing.assert_equal(shown, max(inside, default=NAN))
    assert np.nanmax(surface.accuracy) == max(figures.values())


def test_listed_values_are_sorted_and_gain_an_empty_place_for_the_baseline(grid_study):
    space = {"gap_open": [20.0, 5.0], "matrix": ["PAM250", "$x{$"]}
    study = made_up(grid_study, space, [((20.0, "PAM250"), 0.4), ((5.0, "$x{$"), 0.6)])
    surface = Surface.of(result_of(study), "affine", list(space), 0.005)
    assert [axis.listed for axis in surface.axes] == [(5, 11, 20), ("PAM250", "$x{$", "BLOSUM62")]
    np.testing.assert_array_equal(surface.accuracy, [[NAN, 0.6, NAN], [NAN] * 3, [0.4, NAN, NAN]])
    assert (surface.winner, surface.defaults) == ((0, 1), (1, 2))
    for names in ["matrix"], ["matrix", "gap_open"], ["gap_open", "matrix"]:
        assert ">$x{$<" in paramtune.report(study).plot_landscape(*names)._repr_svg_()


def test_the_plot_marks_the_winner_the_plateau_and_a_baseline_outside_the_search(grid_study):
    space = {"gap_open": steps(20, 22, 1), "gap_extend": steps(2, 3, 1)}
    trials = [((h, g), 0.7 if (h, g) == (21, 3) else 0.6) for h in (20, 21, 22) for g in (2, 3)]
    report = paramtune.report(made_up(grid_study, space, trials))
    axes = report.plot_landscape("gap_extend", "gap_open").axes[0]
    marks = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    assert marks == {"winner": [[3, 21]], "baseline": [[1, 11]]}
    assert axes.get_xlim()[0] < 1
    assert axes.get_ylim()[0] < 11
    mesh, outline = axes.collections
    assert mesh.get_array().tolist() == [[0.6, 0.6], [0.6, 0.7], [0.6, 0.6]]
    corners = {tuple(point) for side in outline.get_segments() for point in side}
    assert corners == {(2.5, 20.5), (2.5, 21.5), (3.5, 20.5), (3.5, 21.5)}


@pytest.mark.parametrize("figure", [0.0, 1.0])
def test_a_flat_landscape_is_all_plateau_and_has_no_importance(grid_study, figure):
    space = {"gap_open": steps(1, 5, 1), "gap_extend": steps(1, 5, 1)}
    trials = [((h, g), figure) for h in range(1, 6) for g in range(1, 6)]
    report = paramtune.report(made_up(grid_study, space, trials))
    assert Surface.of(result_of(report.study), "affine", list(space), 0).plateau.all()
    assert report.importance.empty
    assert "near-best" in report.plot_landscape()._repr_svg_()
