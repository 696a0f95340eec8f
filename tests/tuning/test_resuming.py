import shutil
from pathlib import Path

import pytest

import paramtune
from paramtune.api.study import result_of
from paramtune.models.base import EDITION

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
