from datetime import UTC, datetime, timedelta

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

from paramtune.tuning.storage.opening import open_storage

GRID = "--param", "gap_open=6,10", "--jobs", 1
NO_FOLDS = "--holdout", 0.25


@pytest.fixture(params=["studies.journal", "studies.db"])
def as_optuna(request, workdir, monkeypatch):
    """Opens the default storage as Optuna would."""
    monkeypatch.setenv("PARAMTUNE_STORAGE", name := request.param)
    return lambda: (
        JournalStorage(JournalFileBackend(name)) if "journal" in name else f"sqlite:///{name}"
    )


def test_a_study_goes_with_its_folds_and_frees_its_name(cli, families, as_optuna):
    cli("study", families, *GRID, "--name", "a", "--folds", 2)
    cli("study", families, *GRID, *NO_FOLDS, "--name", "a (fold 3)")
    assert "part of the study 'a'" in cli("delete", "a (fold 1)").err
    assert cli("delete", "a").out == "Deleted a.\n"
    assert optuna.get_all_study_names(as_optuna()) == ["a (fold 3)"]
    again = cli(
        "study", families, *NO_FOLDS, "--param", "gap_open=7:9:1", "--name", "a", "--json"
    ).json
    assert (
        len(optuna.load_study(study_name="a", storage=as_optuna()).trials) == again["trials"] == 3
    )
    assert [study["trials"] for study in cli("list", "--json").json["studies"]] == [2, 3]


def test_running_foreign_and_unknown_studies_are_refused(cli, families, as_optuna):
    cli("study", families, *GRID, *NO_FOLDS, "--name", "mine")
    optuna.create_study(study_name="theirs", storage=as_optuna())
    with open_storage(None) as storage, storage.writing("mine"):
        assert "another process is running" in cli("delete", "mine").err
    assert "not made by paramtune" in cli("delete", "theirs").err
    assert "Did you mean 'mine'" in cli("delete", "mien").err
    assert optuna.get_all_study_names(as_optuna()) == ["mine", "theirs"]


def test_list_shows_date_and_references(cli, families, as_optuna):
    cli("study", families, *GRID)
    (study,) = cli("list", "--json").json["studies"]
    assert study["references"] == [str(families)]
    assert abs(datetime.now(UTC) - datetime.fromisoformat(study["date"])) < timedelta(minutes=20)
    assert cli("list").out.split()[-3:] == [study["date"][:10], study["date"][11:16], "families"]
