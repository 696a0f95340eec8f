import numpy as np
import pytest

import paramtune
from paramtune.api.study import result_of
from paramtune.models.learned_matrix import LEARNED, Learned
from paramtune.scoring.matrix import Matrix, load_matrix
from paramtune.tuning import methods
from paramtune.tuning.training import learning
from tests.datasets import write_families, write_noise

QUICK = {"matrix": "learn", "trials": 4, "jobs": 1}


@pytest.fixture
def lessons(monkeypatch):
    """Notes the pairs that are learned from. Matrices that have not seen a pair are useless."""
    seen = []

    def learn_matrix(pairs, setup, seed, spread):
        seen.append({(pair.a.name, pair.b.name) for pair in pairs})
        start = load_matrix("PFASUM43")
        useless = Matrix("useless", start.letters, -start.scores)
        return Learned(
            Matrix(LEARNED, start.letters, start.scores), start, 1, [useless] * len(pairs)
        )

    monkeypatch.setattr(learning, "learn_matrix", learn_matrix)
    return seen


def test_gaps_are_tuned_with_matrices_that_have_not_seen_the_pair(families, lessons):
    study = paramtune.study(families, **QUICK, holdout=0.5)
    assert study.trials["raw"].max() < 0.3 < 0.5 < study.held_out["tuned"]


def test_each_fold_learns_without_its_held_out_pairs(families, lessons):
    study = paramtune.study(families, **QUICK, folds=3)
    whole, *folds = lessons
    held_out = list(zip(study.pairs["id_a"], study.pairs["id_b"], strict=True))
    assert whole == set(held_out)
    assert [whole - fold for fold in folds] == [set(held_out[k : k + 12]) for k in (0, 12, 24)]


def test_all_tries_it_beside_the_plain_matrix(families, lessons, monkeypatch):
    monkeypatch.setattr(methods, "MODEL_NAMES", ("affine",))
    study = paramtune.study(families, model="all", trials=4, holdout=0.5)
    ranked = {each["model"]: each["best"]["matrix"] for each in study.to_dict()["models"]}
    assert ranked == {"affine": "BLOSUM62", "affine+learned": LEARNED}
    assert paramtune.align("MKWL", "MKWL", study=study.name, model="affine+learned").score > 0


def test_the_matrix_comes_from_the_training_set_and_stays_with_the_study(families, tmp_path):
    tests = write_families(tmp_path / "other", seed=1), write_noise(tmp_path / "noise", 12)
    one, other = (paramtune.study(families, **QUICK, test=t, pairs_per_family=1) for t in tests)
    matrix, same = (result_of(study.name).record.matrices[LEARNED] for study in (one, other))
    assert np.array_equal(matrix.scores, same.scores)
    again = paramtune.evaluate(tests[0], study=one.name, pairs_per_family=1)
    assert again.recall == pytest.approx(one.held_out["tuned"])
    resumed = paramtune.study(families, **QUICK | {"trials": 6}, test=tests[0], pairs_per_family=1)
    assert (resumed.name, len(resumed.trials)) == (one.name, 6)
    shown = paramtune.report(one).plot_matrix().axes[0].images[0].get_array()
    assert shown[0, 0] == pytest.approx((matrix.scores - load_matrix("PFASUM43").scores)[2, 2])
    assert paramtune.export(one.name, to="biopython").exact


def test_only_a_study_learns(families):
    with pytest.raises(paramtune.InputError, match="only a study learns"):
        paramtune.evaluate(families, matrix="learn")
