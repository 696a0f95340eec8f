"""What is a method's failure, and what is the machine's."""

import errno
import shutil

import pytest

import paramtune
from paramtune.tuning import methods
from paramtune.tuning.storage.trial_log import TrialLog
from tests.datasets import write_families, write_one_family
from tests.toy_programs import Centring, Moody


@pytest.fixture(autouse=True)
def _few_methods(monkeypatch):
    monkeypatch.setattr(methods, "MODEL_NAMES", ("affine",))


def compare_all(references, *models):
    settings = {"trials": 2, "matrix": "BLOSUM62", "holdout": 0.5, "jobs": 1, "name": "s"}
    return paramtune.study(references, model=["all", *models], **settings)


def test_crashes_on_held_out_families_are_stored_and_named(families, tmp_path):
    test = write_families(tmp_path / "test", count=3, seed=1)
    for seed, name in enumerate(["four", "more"]):
        write_one_family(test / f"{name}.fasta", 4, seed=seed)
    settings = {"model": Moody, "params": {"mood": ["picky"]}, "test": test, "jobs": 1}
    with pytest.warns(paramtune.ParamtuneWarning, match="status 7"):
        paramtune.study(families, **settings)
    again = paramtune.study(families, **settings)
    assert "moody failed on 2 held-out families (four, more)" in again.verdict
    assert "status 7" in again.verdict
    failures = paramtune.load_study(again.name).to_dict()["failures"]
    assert {(f["family"], f["tuned"]) for f in failures} == {("four", True), ("more", True)}


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "full"), paramtune.InputError("locked")])
def test_a_failing_storage_skips_no_method(families, monkeypatch, error):
    add = TrialLog.add

    def refuse_affine(trial_log, trials):
        if trials[0].model == "affine":
            raise error
        add(trial_log, trials)

    monkeypatch.setattr(TrialLog, "add", refuse_affine)
    with pytest.raises(type(error)):
        compare_all(families, Centring)
    monkeypatch.setattr(TrialLog, "add", add)
    assert compare_all(families, Centring).model == "affine"


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "full"), MemoryError()])
def test_a_model_is_not_blamed_for_the_machine(families, error):
    class Starved(Centring):
        def align_family(self, sequences, values):
            raise error

    with pytest.raises(type(error)):
        compare_all(families, Starved)


class Cramped(Moody):
    def command(self, values):
        return ["sh", "-c", "LC_ALL=C cat $0 > /dev/full", "{input}"]


def test_a_program_is_not_blamed_for_a_full_disk(families, monkeypatch):
    with pytest.raises(OSError, match="No space left"):
        compare_all(families, Cramped)
    usage = shutil.disk_usage(families)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    with pytest.raises(OSError, match="No space left"):
        paramtune.study(families, model=Moody, params={"mood": ["fine", "silence"]}, jobs=1)
