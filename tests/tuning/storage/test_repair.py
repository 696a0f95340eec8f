"""Damage a journal anywhere, and see what the other studies keep."""

from pathlib import Path

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

import paramtune
from paramtune.tuning.storage.opening import open_storage, quiet_optuna

JOURNAL = Path("paramtune.journal")
AXES = {"x": optuna.distributions.FloatDistribution(0, 99)}


def as_optuna_reads():
    storage = JournalStorage(JournalFileBackend(str(JOURNAL)))
    studies = (
        optuna.load_study(study_name=n, storage=storage)
        for n in optuna.get_all_study_names(storage)
    )
    return {s.study_name: (s.user_attrs, [(t.params, t.value) for t in s.trials]) for s in studies}


def write_studies():
    """The study that each line belongs to. `b` is made twice, and `theirs` by Optuna."""
    owners = []
    for number, name in enumerate(["a", "b", "theirs", "b", "c", "theirs too"]):
        with open_storage(None, create=True) as ours:
            if name.startswith("theirs"):
                storage = JournalStorage(JournalFileBackend(str(JOURNAL)))
                study = optuna.create_study(study_name=name, storage=storage)
                study.optimize(lambda trial: trial.suggest_float("x", 0, 99), 2)
            else:
                if name in ours:
                    ours.delete(name)
                ours.create(name)
                ours.set_attribute(name, "paramtune", {"number": number})
                trial = optuna.trial.create_trial(value=number, params={"x": 1}, distributions=AXES)
                ours.add_trials(name, [trial, trial])
        owners += [name] * (JOURNAL.read_bytes().count(b"\n") - len(owners))
    return owners


@pytest.mark.parametrize("span", [1, 4])
def test_repair_keeps_every_other_study_whole(span):
    with quiet_optuna():
        owners, whole = write_studies(), as_optuna_reads()
    lines = JOURNAL.read_bytes().splitlines(keepends=True)
    for at in range(len(lines) - span + 1):
        damage = lines[at][: at % 3 * 20] + b"\0" * 30 + b"\n"
        JOURNAL.write_bytes(b"".join([*lines[:at], damage, *lines[at + span :]]))
        assert f"line {at + 1}." in paramtune.repair()[0]
        kept = as_optuna_reads()
        for name in whole.keys() - owners[at : at + span]:
            assert kept[name] == whole[name], (at, name)
        assert paramtune.repair() == []


@pytest.mark.parametrize("first_line", [b"{?\n", b""], ids=["damaged", "removed"])
def test_a_study_that_lost_its_first_line_is_recovered(families, cli, first_line):
    a, b = (paramtune.study(families, trials=n, holdout=0.25, name=f"s{n}") for n in (3, 5))
    damaged = first_line + JOURNAL.read_bytes().partition(b"\n")[2]
    JOURNAL.write_bytes(damaged)
    assert "line 1: the journal is damaged here; `paramtune repair`" in cli("list").err
    assert "is now recovered-0" in cli("repair").out
    assert paramtune.load_study("recovered-0").trials.equals(a.trials)
    assert paramtune.load_study("s5").to_dict() == b.to_dict()
    assert Path(f"{JOURNAL}.damaged-1").read_bytes() == damaged


@pytest.mark.parametrize("line", [1, 3], ids=["settings", "trial"])
def test_the_damaged_study_can_be_run_again(families, line):
    settings = {"trials": 5, "holdout": 0.25, "name": "s"}
    whole = paramtune.study(families, **settings).to_dict()
    lines = JOURNAL.read_bytes().splitlines(keepends=True)
    lines[line] = lines[line][:100] + b"\n"
    JOURNAL.write_bytes(b"".join(lines))
    paramtune.repair()
    assert paramtune.study(families, **settings).to_dict() == whole


def test_nothing_is_repaired_while_a_study_runs(cli):
    with open_storage(None, create=True) as storage, storage.writing("s"):
        assert "a study is running here" in cli("repair").err
