import os
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune import InputError
from paramtune.formats.output import file_stem, write_all


def write(contents, force=False):
    write_all(contents, is_ours=lambda existing, new: existing.startswith(b"ours"), force=force)


@given(st.text(min_size=1) | st.sampled_from(["..", "../x", "-rf", "a\0", "\udcff", "𝒜" * 300]))
def test_a_stem_is_one_plain_file_name(name):
    stem = file_stem(name)
    assert Path(stem).name == stem
    assert stem[0] not in ".-"
    assert stem.isprintable()
    assert len(f"{stem}-families.csv".encode()) <= 255


def test_plain_names_are_kept_and_others_stay_apart():
    assert [file_stem(name) for name in ("RV11+RV12-a.1", "蛋白質")] == ["RV11+RV12-a.1", "蛋白質"]
    assert len({file_stem(name) for name in ("a_b", "a/b", "a b", "../a_b")}) == 4
    assert file_stem("NUL").startswith("NUL-")


def test_one_file_in_the_way_stops_all_unless_forced(tmp_path):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    ours.write_text("ours, old")
    theirs.write_text("notes")
    with pytest.raises(InputError, match="--force") as refusal:
        write({ours: b"new", theirs: b"new"})
    assert refusal.value.path == theirs
    assert (ours.read_text(), theirs.read_text()) == ("ours, old", "notes")
    write({ours: b"new", theirs: b"new"}, force=True)
    assert ours.read_text() == theirs.read_text() == "new"


def test_folders_and_pipes_are_never_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "file").write_text("notes")
    causes = {"": "a folder", "pipe": "not a regular file", "file/page": "is not a folder"}
    for name, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            write({tmp_path / name: b"new"}, force=True)


def test_a_link_and_a_files_permissions_survive(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("ours")
    real.chmod(0o600)
    link.symlink_to(real)
    write({link: b"new"})
    assert link.is_symlink()
    assert (real.read_text(), real.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (old := tmp_path / "page").write_text("ours")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        write({old: b"new"})
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "ours"
