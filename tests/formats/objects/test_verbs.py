"""Objects reach a verdict as their files do."""

import io

import pytest

import paramtune
from tests.formats.test_samples import SAMPLES
from tests.formats.writers import aligned, fasta, related_rows, save

NAMES = [f"s{number}" for number in range(12)]
ROWS, OTHERS = related_rows(12, 1), related_rows(12, 2)


def test_an_object_is_evaluated_as_its_file(tmp_path):
    recall = paramtune.evaluate(save(tmp_path, fasta(NAMES, ROWS)), jobs=1).recall
    for given in aligned(NAMES, ROWS).to_biopython(), aligned(NAMES, ROWS).to_frame(), ROWS:
        assert paramtune.evaluate(given, jobs=1).recall == recall


def test_a_study_of_objects_is_that_of_their_files_and_is_stored(tmp_path):
    paths = [
        save(tmp_path, fasta(NAMES, rows), name) for rows, name in ((ROWS, "a"), (OTHERS, "b"))
    ]
    settings = {"sampler": "random", "trials": 4, "jobs": 1, "storage": tmp_path / "journal"}
    files = paramtune.study(paths[0], test=paths[1], name="files", **settings).to_dict()
    test = io.StringIO(fasta(NAMES, OTHERS))
    paramtune.study(aligned(NAMES, ROWS).to_biopython(), test=test, name="objects", **settings)
    stored = paramtune.load_study("objects", storage=settings["storage"]).to_dict()
    assert (stored["best"], stored["held_out"]) == (files["best"], files["held_out"])


def test_a_profile_may_be_an_open_file(tmp_path):
    text, letters = fasta(NAMES, ROWS), OTHERS[0].replace("-", "")
    expected = paramtune.align(letters, profile=save(tmp_path, text))
    assert paramtune.align(letters, profile=io.StringIO(text)).score == expected.score


def test_all_columns_is_a_setting():
    found = paramtune.evaluate(SAMPLES / "mixed_case_dna.fasta", all_columns=True, jobs=1)
    assert found.recall == pytest.approx(0.927, abs=5e-4)
