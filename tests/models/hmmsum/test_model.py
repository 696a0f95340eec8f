import pickle
from dataclasses import replace

import numpy as np
import pytest

import paramtune
from paramtune.errors import InputError
from paramtune.models.affine import Affine
from paramtune.models.base import Setup, Training
from paramtune.models.hmmsum.matrices import VARIANTS
from paramtune.models.hmmsum.model import Hmmsum
from paramtune.references.collection import References
from paramtune.references.derived import leave_one_out
from paramtune.scoring.matrix import load_matrix
from paramtune.sequences.sequence import STANDARD_LETTERS, Sequence, encode
from tests.families import msa_of
from tests.hmmstr_files import random_matrices, write_folder
from tests.models import optimal_cases as cases

FAMILY = References((msa_of("WKCAD-LLV", "WRC-DELIV", "FKCADEL-V", "WKSANELLI"),))
A, B = Sequence("a", "WKCAD"), Sequence("b", "WCD")


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path, random_matrices(4))


@pytest.mark.parametrize("mode", Hmmsum.modes)
@pytest.mark.parametrize("variant", VARIANTS)
def test_with_one_state_it_is_affine(tmp_path, mode, variant):
    # Counts whose log-odds are BLOSUM62 less a constant, which the bias puts back.
    letters = encode(STANDARD_LETTERS["protein"])
    odds = 2 ** (load_matrix("BLOSUM62").scores[np.ix_(letters, letters)] / 2)
    counts = {"pair_counts": odds[None], "letter_counts": np.ones((1, 20))}
    write_folder(tmp_path, replace(random_matrices(1), **counts))
    constant = round(2 * np.log2(odds.mean()), 2)

    rng = np.random.default_rng(0)
    hmmsum, affine = Hmmsum(Setup(mode, model_file=tmp_path)), Affine(Setup(mode))
    plain = [cases.random_values(rng, affine) for _ in range(8)]
    mixed = [v | {"variant": variant, "bias": round(v["bias"] + constant, 2)} for v in plain]
    pairs = cases.random_pairs(rng, [(30, 40), (25, 9), (60, 60)])
    counted = hmmsum.evaluate(pairs, mixed, claimed=True)
    np.testing.assert_array_equal(counted, affine.evaluate(pairs, plain, claimed=True))
    assert counted.claimed.any()
    ours, theirs = hmmsum.align(A, B, mixed[0]), affine.align(A, B, plain[0])
    assert (ours.score, ours.trace.tolist()) == (theirs.score, theirs.trace.tolist())


@pytest.mark.parametrize("mode", Hmmsum.modes)
def test_lanes_of_mixed_variants_equal_align_for_sequences_and_profiles(folder, mode):
    rng, model = np.random.default_rng(1), Hmmsum(Setup(mode, model_file=folder))
    batch = [cases.random_values(rng, model, variant=variant) for variant in VARIANTS * 3]
    pairs = [*cases.random_pairs(rng, [(30, 40), (70, 9)]), *leave_one_out(FAMILY)]
    cases.assert_lanes_equal_align(model, pairs, batch)
    cases.assert_optimal(model, A, B, batch[0])


def test_kept_scores_belong_to_their_variant_and_profile(folder):
    model, pair = Hmmsum(Setup(model_file=folder)), leave_one_out(FAMILY)[0]
    for a in pair.a, replace(pair.a, profile=None):
        for variant in VARIANTS * 2:
            exact = model.matrices.scores(a, pair.b, variant)
            kept = model.cell_scores(a, pair.b, {"variant": variant})
            np.testing.assert_allclose(kept, exact, atol=0.005)


def test_the_environment_names_the_files_unless_a_setting_does(folder, monkeypatch):
    given = {"model": "hmmsum", "alphabet": "protein"}
    monkeypatch.setenv("PARAMTUNE_HMMSTR", str(folder / "absent"))
    by_setting = paramtune.align(A, B, model_file=folder, **given)
    monkeypatch.setenv("PARAMTUNE_HMMSTR", str(folder))
    assert paramtune.align(A, B, **given).score == by_setting.score


def test_a_pickled_model_needs_no_files(folder):
    model = Hmmsum(Setup(model_file=folder))
    pickled = pickle.dumps(model)
    (folder / "observed").unlink()
    values = model.complete()
    assert pickle.loads(pickled).align(A, B, values).score == model.align(A, B, values).score


def test_training_learns_the_familys_substitutions_and_knows_its_sequences(folder):
    output = folder / "trained"
    training = Training(FAMILY, output=output, options={"prior": "0.1"})
    (folder / "observed").unlink()  # training needs the hidden Markov model alone
    assert Hmmsum.train(Setup(model_file=folder), training)["pairs"] == 6

    model = Hmmsum(Setup(model_file=output))
    seen, unseen = model.cell_scores(Sequence("a", "K"), Sequence("b", "RW"), model.complete())[0]
    assert seen > 0 > unseen
    assert model.was_trained_on(Sequence("any name", "WKCADLLV"))
    assert not model.was_trained_on(A)
    assert model.complete()["gap_open"] == model.complete()["end_open"] == 11


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"references": None}, "reference alignments"),
        ({"output": None}, "--output"),
        ({"options": {"prior": "0"}}, "prior must lie between"),
        ({"references": References((msa_of("XX", "XB"),))}, "nothing to count"),
    ],
)
def test_training_that_cannot_work_is_refused(folder, changes, message):
    training = replace(Training(FAMILY, output=folder / "trained"), **changes)
    with pytest.raises(InputError, match=message):
        Hmmsum.train(Setup(model_file=folder), training)
    assert not (folder / "trained").exists()
