import re
from pathlib import Path

import pytest

from paramtune.errors import InputError
from paramtune.tuning.settings import Settings
from paramtune.tuning.study_file import settings_from

STUDY = """\
# réglages
version = 1
references = ["families"]
Pairs-Per-Family = 5
holdout = 0.3

[param]
gap_open = "4:20:2"
bias = [0, 0.5]
"""


def written(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "folder" / "study.toml"
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_study_file_reads_however_it_was_saved(tmp_path, encoding, newline):
    path = written(tmp_path, STUDY.replace("\n", newline).rstrip(), encoding)
    settings = settings_from(path, {})
    assert settings.references == (str(path.parent / "families"),)
    assert (settings.pairs_per_family, settings.holdout) == (5, 0.3)
    assert settings.params == {"gap_open": "4:20:2", "bias": [0, 0.5]}


def test_only_braced_variables_are_expanded(tmp_path, monkeypatch):
    monkeypatch.setenv("X", "value")
    settings = settings_from(written(tmp_path, 'references = "/${X}/$X/$${X}"'), {})
    assert settings.references == ("/value/$X/${X}",)


def test_options_override_the_file(tmp_path):
    settings = settings_from(written(tmp_path, STUDY), {"folds": 3, "params": ["bias=1"]})
    assert (settings.folds, settings.holdout) == (3, None)
    assert settings.params == {"gap_open": "4:20:2", "bias": "1"}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("trails = 5", "unknown setting 'trails'. Did you mean 'trials'"),
        ('trials = "many"', "trials must be a whole number"),
        ("demo = true\nmodel = affine", r"not valid TOML.*line 2"),
        ("version = 2", "version 2"),
        ("holdout = 0.2\nfolds = 3", "only one of"),
        ('references = "${NO_SUCH_VARIABLE}/x"', "NO_SUCH_VARIABLE is not set"),
    ],
)
def test_a_fault_names_the_file(tmp_path, text, cause):
    path = written(tmp_path, text)
    with pytest.raises(InputError, match=cause) as raised:
        settings_from(path, {})
    assert raised.value.path == path


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parents[2].glob("studies/**/*.toml")), ids=lambda path: path.name
)
def test_the_projects_study_files_are_valid(path, monkeypatch):
    for variable in re.findall(r"\$\{(\w+)\}", path.read_text("utf-8")):
        monkeypatch.setenv(variable, "data")
    assert settings_from(path, {"references": "given"}) != Settings(references=("given",))
