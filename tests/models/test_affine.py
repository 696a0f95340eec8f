from dataclasses import replace

import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices
from hypothesis import given
from hypothesis import strategies as st

from paramtune.errors import InputError
from paramtune.models.affine import Affine
from paramtune.models.base import Setup
from paramtune.references.reading import read_references
from paramtune.sequences.sequence import LETTERS, Sequence
from tests.families import msa_of
from tests.models.optimal_cases import assert_optimal, random_sequence, random_values

MODES = Affine.modes


def biopython_score(model, a, b, values):
    table = model.matrix(values).scores + values["bias"]
    aligner = PairwiseAligner(mode="local" if model.setup.mode == "local" else "global")
    aligner.substitution_matrix = substitution_matrices.Array(LETTERS, 2, table)
    aligner.open_gap_score = -values["gap_open"] - values["gap_extend"]
    aligner.extend_gap_score = -values["gap_extend"]
    if model.setup.mode != "local":
        aligner.open_end_gap_score = -values["end_open"] - values["end_extend"]
        aligner.extend_end_gap_score = -values["end_extend"]
    if model.setup.mode == "global-local":
        aligner.end_deletion_score = 0
    return aligner.score(a.residues, b.residues)


@pytest.mark.parametrize("has_structure", [False, True])
@pytest.mark.parametrize("mode", MODES)
@given(seed=st.integers(0, 10**6), m=st.integers(1, 4), n=st.integers(1, 4))
def test_alignment_is_the_best_of_all(mode, has_structure, seed, m, n):
    rng, model = np.random.default_rng(seed), Affine(Setup(mode, has_structure=has_structure))
    a, b = random_sequence(rng, m), random_sequence(rng, n)
    assert_optimal(model, a, b, random_values(rng, model))


@pytest.mark.parametrize("mode", MODES)
@given(seed=st.integers(0, 10**6), m=st.integers(1, 60), n=st.integers(1, 60))
def test_scores_equal_biopythons(mode, seed, m, n):
    rng, model = np.random.default_rng(seed), Affine(Setup(mode))
    a, b = random_sequence(rng, m, LETTERS), random_sequence(rng, n, LETTERS)
    values = random_values(rng, model, decimals=4, matrix="PFASUM43")
    assert model.align(a, b, values).score == pytest.approx(biopython_score(model, a, b, values))


@pytest.mark.parametrize("mode", MODES)
def test_scores_equal_biopythons_on_real_pairs(mode, data):
    rng, model = np.random.default_rng(0), Affine(Setup(mode))
    for pair in read_references(data / "balibase3/RV11", pairs_per_family=1).pairs[:12]:
        values = random_values(rng, model, decimals=2)
        expected = biopython_score(model, pair.a, pair.b, values)
        assert model.align(pair.a, pair.b, values).score == pytest.approx(expected)


def test_opposite_gaps_may_touch():
    model = Affine(Setup())
    values = model.complete({"gap_open": 0.5, "gap_extend": 0.25})
    alignment = model.align(Sequence("a", "CWWC"), Sequence("b", "CDC"), values)
    assert (alignment.aligned_a, alignment.aligned_b) == ("C-WWC", "CD--C")
    assert alignment.score == 9 + 9 - 1 - 0.75


def test_a_local_alignment_of_unrelated_letters_is_empty():
    model = Affine(Setup("local"))
    alignment = model.align(Sequence("a", "WWW"), Sequence("b", "DD"), model.complete())
    assert (alignment.score, alignment.trace.shape) == (0, (0, 2))


def test_structure_moves_a_gap_out_of_a_helix():
    model = Affine(Setup(has_structure=True))
    a, b = Sequence("a", "WAAAAAW"), Sequence("b", "WAAAAAAW", "CHHHHHCC")
    assert model.align(a, b, model.complete()).aligned_a == "WAAAAA-W"
    unknown = model.align(a, replace(b, structure=None), model.complete({"weight_outside": 3}))
    assert (unknown.aligned_a, unknown.score) == ("W-AAAAAW", 22 + 20 - 12)


def test_a_profile_scores_by_its_columns():
    model = Affine(Setup())
    consensus, b = Sequence("a", "WAW"), Sequence("b", "WDW")
    profile = replace(consensus, profile=msa_of("WAW", "WDW", "FAW"))
    alignment = model.align(profile, b, model.complete())
    columns = model.cell_scores(profile, b, model.complete()).diagonal()
    assert columns[1] > 0 > model.cell_scores(consensus, b, model.complete())[1, 1]
    assert alignment.score == pytest.approx(columns.round(2).sum())


def test_defaults_follow_the_alphabet_and_the_mode():
    nucleotide = Affine(Setup(alphabet="nucleotide")).complete({"gap_extend": 2})
    assert nucleotide == {
        "matrix": "NUC.4.4",
        "gap_open": 9.5,
        "gap_extend": 2,
        "end_open": 9.5,
        "end_extend": 2,
        "bias": 0,
    }
    searched = [p.name for p in Affine(Setup("local")).declare() if p.search]
    assert searched == ["gap_open", "gap_extend", "bias"]


def test_a_pair_too_long_to_trace_is_refused():
    model, long = Affine(Setup()), Sequence("titin", "A" * 50_000)
    with pytest.raises(InputError, match=r"titin \(50,000 residues\).*too long"):
        model.align(long, long, model.complete())


def test_scores_too_large_for_fixed_point_are_refused():
    model, a = Affine(Setup()), Sequence("a", "W")
    with pytest.raises(InputError, match="scores must lie between"):
        model.align(a, a, model.complete({"matrix": "BLOSUM62*1000000000000000"}))
