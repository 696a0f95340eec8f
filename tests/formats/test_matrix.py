import contextlib

import numpy as np
import pytest
from Bio.Align import substitution_matrices
from hypothesis import given
from hypothesis import strategies as st

from paramtune.errors import InputError
from paramtune.formats.matrix import read_matrix_file
from tests.formats.writers import save

TABLE = [[5, -1, -2.5, -3], [-1, 6, -4, 0], [-2.5, -4, 7, 1], [-3, 0, 1, 8]]
NCBI = "# a comment\n   A  C  G  T\nA 5 -1 -2.5 -3\nC -1 6 -4 0\nG -2.5 -4 7 1\nT -3 0 1 8\n"
CSV = ",A,C,G,T\n" + NCBI.split("\n", 2)[2].replace(" ", ",")


@pytest.mark.parametrize(
    "text",
    [
        NCBI,
        NCBI.lower().replace("\n", "\r\n").encode("utf-16"),
        NCBI.replace("-", "−").replace(" ", "\t").replace(".", ","),
        CSV,
        "My matrix,,,,\n,,,,\n" + CSV + ",,,,\nSource: a paper,,,,\n",
        "from/to" + CSV.replace(",", ";").replace(".", ","),
        CSV.replace("-2.5", '"-2,5"'),
        "A C G T\n5 -1 -2.5 -3\n-1 6 -4 0\n-2.5 -4 7 1\n-3 0 1 8",
        "A C G T\nT -3 0 1 8\nA 5 -1 -2.5 -3\nC -1 6 -4 0\nG -2.5 -4 7 1\n",
        "A C G T\nA 5\nC -1 6\nG -2.5 -4 7\nT -3 0 1 8\n",
        "A 5\nC -1 6\nG -2.5 -4 7\nT -3 0 1 8\n  A C G T\n",
        "A C G T\n5 -1 -2.5 -3 A\n6 -4 0 C\n7 1 G\n8 T\n",
        ",A,C,G,T\nA,5,-1,-2.5,-3\nC,,6,-4,0\nG,,,7,1\nT,,,,8\n",
    ],
)
def test_every_layout_gives_the_same_table(tmp_path, text):
    letters, table = read_matrix_file(save(tmp_path, text))
    assert (letters, table.tolist()) == ("ACGT", TABLE)


def test_an_asymmetric_table_keeps_its_rows(tmp_path):
    table = read_matrix_file(save(tmp_path, NCBI.replace("A 5 -1", "A 5 9")))[1]
    assert (table[0, 1], table[1, 0]) == (9, -1)


@pytest.mark.parametrize("name", ["BLOSUM62", "GONNET1992", "NUC.4.4"])
def test_biopythons_matrices_are_read_back(tmp_path, name):
    matrix = substitution_matrices.load(name)
    letters, table = read_matrix_file(save(tmp_path, str(matrix)))
    assert letters == matrix.alphabet
    assert np.array_equal(table, matrix)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a matrix"),
        (NCBI[:-11], "no row for T; the file may be truncated"),
        (NCBI.replace("6 -4", "6"), "line 4: the row C has 3 scores, not 4"),
        (NCBI.replace("6", "nan"), "line 4: 'nan' is not a number"),
        (NCBI.replace("\nG", "\nC"), "line 5: the row C comes twice"),
        (NCBI.replace("\nG", "\nW"), "line 5: the row W is not in the header"),
        (NCBI.replace("  G", "  A"), "line 2: the header has A twice"),
        (NCBI + "N 0 0 0 0\n", "line 7: there are more rows"),
    ],
)
def test_faults_are_placed(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_matrix_file(save(tmp_path, text))


@given(st.sampled_from([NCBI, CSV]), st.integers(0, 80), st.text('\n ,;"-.e1AN', max_size=3))
def test_a_mutated_file_gives_a_table_or_our_own_error(tmp_path_factory, text, at, junk):
    path = save(tmp_path_factory.getbasetemp(), text[:at] + junk + text[at + 1 :], "mutated.mat")
    with contextlib.suppress(InputError):
        letters, table = read_matrix_file(path)
        assert table.shape == (len(letters), len(letters))
        assert np.isfinite(table).all()
