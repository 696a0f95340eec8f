from dataclasses import replace

import numpy as np
import pytest

from paramtune.errors import InputError
from paramtune.models.hmmsum.file import FOLDER_VARIABLE, load_state_matrices, write_state_matrices
from paramtune.scoring.model_file import write_model_file
from tests.hmmstr_files import random_matrices, write_folder

MATRICES = replace(random_matrices(3), trained_on=frozenset({1, 2**64 - 1}))


def test_a_trained_file_keeps_everything(tmp_path):
    write_state_matrices(tmp_path / "trained", MATRICES)
    read = load_state_matrices(tmp_path / "trained")
    np.testing.assert_array_equal(read.hmmstr.transitions, MATRICES.hmmstr.transitions)
    np.testing.assert_array_equal(read.pair_counts, MATRICES.pair_counts)
    np.testing.assert_array_equal(read.letter_counts, MATRICES.letter_counts)
    assert read.trained_on == MATRICES.trained_on


def test_the_published_files_are_found_by_folder_by_member_or_by_variable(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(write_folder(tmp_path, MATRICES)))
    for path in tmp_path, tmp_path / "model_R.hmm", tmp_path / "observed", None:
        np.testing.assert_array_equal(load_state_matrices(path).pair_counts, MATRICES.pair_counts)


def test_without_files_the_error_says_where_they_come_from(tmp_path, monkeypatch):
    monkeypatch.delenv(FOLDER_VARIABLE, raising=False)
    for path in None, tmp_path / "absent":
        with pytest.raises(InputError, match="Bystroff laboratory"):
            load_state_matrices(path)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"pair_counts": MATRICES.pair_counts[:2]}, r"shape \(2, 20, 20\), not \(3, 20, 20\)"),
        ({"letter_counts": -MATRICES.letter_counts}, "negative"),
        ({"pair_counts": MATRICES.pair_counts + np.inf}, "not finite"),
        ({"hmmstr": replace(MATRICES.hmmstr, background=np.ones(20))}, "do not sum to 1"),
    ],
)
def test_arrays_that_make_no_model_are_refused(tmp_path, changes, message):
    write_state_matrices(tmp_path / "trained", replace(MATRICES, **changes))
    with pytest.raises(InputError, match=message):
        load_state_matrices(tmp_path / "trained")


def test_truncated_and_foreign_files_are_refused(tmp_path):
    path = tmp_path / "trained"
    write_state_matrices(path, MATRICES)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="truncated"):
        load_state_matrices(path)
    write_model_file(path, "context", 1, {})
    with pytest.raises(InputError, match="for the model 'context', not 'hmmsum'"):
        load_state_matrices(path)
