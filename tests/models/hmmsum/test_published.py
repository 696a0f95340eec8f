import gzip

import numpy as np
import pytest

from paramtune.errors import InputError
from paramtune.models.hmmsum.published import read_state_matrices
from tests.hmmstr_files import random_matrices, write_folder


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path, random_matrices(3))


def test_counts_are_read_plain_or_packed(folder):
    plain = read_state_matrices(folder)
    (folder / "observed.gz").write_bytes(gzip.compress((folder / "observed").read_bytes()))
    (folder / "observed").unlink()
    for matrices in plain, read_state_matrices(folder):
        np.testing.assert_array_equal(matrices.pair_counts, random_matrices(3).pair_counts)
        np.testing.assert_array_equal(matrices.letter_counts, random_matrices(3).letter_counts)


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        ("model_R.hmm", lambda text: text[: len(text) // 2], "ends too early|expected 10 numbers"),
        ("model_R.hmm", lambda text: text[: text.rindex("\n", 0, -1)], "ends too early"),
        ("model_R.hmm", lambda text: ">a\nACDEF\n", "not a complete HMMSTR model"),
        ("model_R.hmm", lambda text: text.replace("num_nodes 3", "num_nodes 4"), "has 3 nodes"),
        ("model_R.hmm", lambda text: text.replace("ACDE", "ARND"), "line 1: the alphabet"),
        ("model_R.hmm", lambda text: text.replace("freqs 0.", "freqs 1."), "sum to 1"),
        ("observed", lambda text: "x" + text, "line 1: expected a number"),
        ("observed", lambda text: "-" + text, "line 1: expected a number of 0 or more"),
        ("observed", lambda text: text + text, "120 lines.*need 60.*another model"),
        ("expected", lambda text: "nan " + text.split(" ", 1)[1], "found 'nan'"),
        ("expected", lambda text: "1 " + text, "line 1: expected 20 numbers, but found 21"),
        ("expected", lambda text: ("0 " * 20 + "\n") * 3, "every count is 0"),
        ("expected", lambda text: "", "0 lines"),
    ],
)
def test_damage_is_named(folder, name, damage, cause):
    (folder / name).write_text(damage((folder / name).read_text()))
    with pytest.raises(InputError, match=cause) as error:
        read_state_matrices(folder)
    assert error.value.path == folder / name


def test_a_missing_file_is_named(folder):
    (folder / "observed").unlink()
    with pytest.raises(InputError, match=r"neither observed nor observed\.gz"):
        read_state_matrices(folder)
