import shutil
from pathlib import Path

import pytest

import paramtune
from paramtune.api.study import result_of
from paramtune.editions import EDITION
from paramtune.tuning import resuming

STORED = Path(__file__).parents[1] / "stored/v1"
# What version 1 called `study families`.
OLD_NAME = "families-affine-6454a9"


@pytest.fixture
def old_journal(workdir):
    shutil.copytree(STORED, workdir, dirs_exist_ok=True)
    return workdir / "paramtune.journal"


def edition_of(study):
    return result_of(study.name).inheritance.edition


def test_a_named_study_keeps_its_edition_and_a_new_one_has_todays(old_journal):
    old = paramtune.load_study("families")
    resumed = paramtune.study("families", trials=70, name="families")
    assert edition_of(resumed) == edition_of(paramtune.study("families", name="families")) == 1
    assert resumed.pairs["id_a"].equals(old.pairs["id_a"])
    assert edition_of(paramtune.study("families", trials=2, name="new")) == EDITION


def test_the_same_command_finds_an_old_study_under_its_default_name(old_journal):
    text = old_journal.read_text("utf-8")
    old_journal.write_text(text.replace('"study_name":"families"', f'"study_name":"{OLD_NAME}"'))
    resumed = paramtune.study("families", trials=2)
    assert (resumed.name, len(resumed.trials), edition_of(resumed)) == (OLD_NAME, 64, 1)
    assert edition_of(paramtune.study("families", trials=2, seed=1)) == EDITION


@pytest.mark.parametrize(
    ("change", "clauses"),
    [
        ({"seed": 1}, ["seed was 0 and is now 1"]),
        ({"mode": "local"}, ["mode was global and is now local"]),
        ({"matrix": "own.mat"}, ["affine and dont-care matrix was BLOSUM62 and is now own.mat"]),
        ({"params": {"bias": 1}}, ["affine and dont-care bias was -1:2:0.1 and is now 1"]),
        ({"params": {"bias": "0:1:1"}}, ["are no longer searched", "is now 0:1:1"]),
        ({"seed": 1, "pull": False}, ["seed was 0 and is now 1", "pull was true and is now false"]),
    ],
)
def test_a_refusal_names_each_change_once(old_journal, change, clauses):
    with pytest.raises(paramtune.InputError) as refusal:
        paramtune.study("families", model=["affine", "dont-care"], name="two-models", **change)
    told = str(refusal.value).partition("because ")[2].partition(". Restore")[0].split("; ")
    assert len(told) == len(clauses)
    assert all(map(str.endswith, told, clauses))


def rows_of(msa):
    return [(row.sequence.name, row.sequence.residues, row.columns.tolist()) for row in msa.rows]


def test_a_profile_study_remembers_its_family(old_journal):
    family = Path("family.a2m")
    family.write_text(">a\nMKV-LAWE\n>b\nMRVGLgsGWD\n>c\n-KIGLAF-\n>d\nMHIG-SYEk\n")
    rows = rows_of(paramtune.read_references(family).alignments[0])
    paramtune.study(family, model="profile", trials=1, name="new")
    family.unlink()
    assert rows_of(result_of("new").family) == rows
    assert result_of("families").family is None


def test_an_old_profile_study_reads_its_family_again(old_journal, workdir):
    text = old_journal.read_text("utf-8")
    old_journal.write_text(text.replace("/tmp/paramtune-release", str(workdir)))
    assert len(result_of("profile").family.rows) == 24
    Path("family.fasta").unlink()
    assert result_of("profile").family is None


def test_an_old_study_is_found_in_whatever_order_its_files_are_named(old_journal, monkeypatch):
    files = sorted(Path("families").iterdir(), reverse=True)[:3]
    with monkeypatch.context() as earlier:
        earlier.setattr(resuming, "EDITION", 2)
        old = paramtune.study(*files, trials=2, holdout=0)
    resumed = paramtune.study(*files, trials=3, holdout=0)
    assert (resumed.name, len(resumed.trials), edition_of(resumed)) == (old.name, 3, 2)
