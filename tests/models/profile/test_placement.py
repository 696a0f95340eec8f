from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.models.profile.columns import Columns
from paramtune.models.profile.features import Views, profile_background, residue_features
from paramtune.models.profile.network import ProfileNetworks, bundled_networks
from paramtune.models.profile.placement import Adjustment, Placement, place
from paramtune.sequences.sequence import Sequence
from tests.families import msa_of

PROTEIN = profile_background("protein")
FAMILY = "MKWVTFISLLHC", "MKW--FLSVLHC", "-RWITYIGLL--"


def views_of(*lines):
    return Views(Columns.of(msa_of(*lines), PROTEIN))


def placement_of(networks, views, residues):
    return Placement(networks, views.general, residue_features(Sequence("", residues), PROTEIN))


def gap_cost(own, first, stop, other, place):
    if first == stop:
        return 0.0
    opening = own.open[first] + other.open_opposite[place]
    return opening + own.extend[first:stop].sum() + (stop - first) * other.extend_opposite[place]


def test_posteriors_are_those_of_every_placement_listed():
    placement = placement_of(bundled_networks("protein"), views_of("WCHKY", "W-HRF"), "CWHY")
    scores, (columns, residues) = placement.scores, placement.gaps
    width, length = scores.shape
    total, sums = np.exp(-gap_cost(residues, 0, length, columns, 0)), np.zeros_like(scores)
    for size in range(1, length + 1):
        for cs in combinations(range(width), size):
            for rs in combinations(range(length), size):
                cost = gap_cost(residues, 0, rs[0], columns, 0)
                cost += gap_cost(residues, rs[-1] + 1, length, columns, width)
                for k in range(1, size):
                    cost += gap_cost(columns, cs[k - 1] + 1, cs[k], residues, rs[k - 1] + 1)
                    cost += gap_cost(residues, rs[k - 1] + 1, rs[k], columns, cs[k])
                weight = np.exp(scores[cs, rs].sum() - cost)
                total, sums[cs, rs] = total + weight, sums[cs, rs] + weight
    assert placement.posteriors(Adjustment()) == pytest.approx(sums / total)


def test_the_gradient_is_that_of_finite_differences():
    random, views = np.random.default_rng(0), views_of(*FAMILY)
    networks, bonus = ProfileNetworks.untrained("protein", random), 3 * np.eye(12, 11, 1)

    def loss(name, change):
        weights = {**networks.weights, name: networks.weights[name] + change}
        placement = placement_of(replace(networks, weights=weights), views, "GMKWFLSPVLH")
        return placement.expectations().log_z - placement.expectations(bonus).log_z

    placement = placement_of(networks, views, "GMKWFLSPVLH")
    gradient = placement.gradient(placement.expectations(), placement.expectations(bonus))
    assert gradient.keys() == networks.weights.keys()
    for name, part in gradient.items():
        step = 1e-6 * random.normal(size=part.shape)
        difference = (loss(name, step) - loss(name, -step)) / 2
        assert (part * step).sum() == pytest.approx(difference, rel=1e-4), name


def test_the_focused_view_follows_the_rows_that_resemble_the_sequence():
    views = views_of("WCHYWC---MFWHC", *(f"{k}DE{k}KRGPGSTA{k}E" for k in "ASTN"))
    residues = residue_features(Sequence("", "WCHYWCMFWHC"), PROTEIN)
    rough = Placement(bundled_networks("protein"), views.general, residues).posteriors(Adjustment())
    tryptophan = 18
    general, focused = views.general.tables, views.focused(residues, rough).tables
    assert (focused[:2] == general[:2]).all()
    assert focused[3, 0, tryptophan] > general[3, 0, tryptophan] + 1


@pytest.mark.parametrize("offset", [{"gap_open_offset": 50}, {"gap_extend_offset": 50}])
def test_an_offset_closes_inner_gaps(offset):
    arguments = bundled_networks("protein"), views_of(*FAMILY), Sequence("", "MKWFLSVLHC")
    usual, gapless = (place(*arguments, Adjustment(**given)).posteriors for given in ({}, offset))
    assert min(usual[2, 2], usual[11, 9]) > 0.8
    assert gapless[2, 2] + gapless[11, 9] <= 1


@given(
    st.lists(st.text("ACWX-", min_size=6, max_size=6), max_size=4),
    st.text("ACWXB", min_size=1, max_size=9),
    st.sampled_from([0.001, 1.0, 1e6]),
)
def test_a_residue_takes_one_column_at_most(lines, residues, temperature):
    views, adjustment = views_of("--C---", *lines), Adjustment(temperature=temperature)
    posteriors, trust = place(
        bundled_networks("protein"), views, Sequence("", residues), adjustment
    )
    assert posteriors.min() >= 0
    assert 0 <= trust <= 1
    assert max(posteriors.sum(axis=0).max(), posteriors.sum(axis=1).max()) < 1 + 1e-6


def test_a_shared_first_pass_changes_nothing_under_the_defaults():
    views, networks = views_of(*FAMILY), bundled_networks("protein")
    given = networks, views, Sequence("", "MKWITFLSLL"), Adjustment()
    assert (place(*given, 5).posteriors == place(*given).posteriors).all()
    expected = Views(views.columns, 9).general.tables
    assert (views.general.resmoothed(PROTEIN, 9).tables == expected).all()
