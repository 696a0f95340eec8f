import pytest

from paramtune.errors import InputError
from paramtune.references.pair_lookup import read_pair
from paramtune.sequences.sequence import Sequence

A, B = Sequence("x", "MKWCDAW"), Sequence("y", "GGKWDA")


def partners(tmp_path, text, a=A, b=B):
    path = tmp_path / "start.fasta"
    path.write_text(text)
    return read_pair(path, a, b).partner.tolist()


def test_rows_are_found_by_their_residues_in_any_order(tmp_path):
    text = ">1\nGGKW-DA-\n>2\nPPPPPPPP\n>3\n-MKWCDAW\n"
    assert partners(tmp_path, text) == [1, 2, 3, -1, 4, 5, -1]


def test_a_local_alignment_is_placed_in_the_whole_sequences(tmp_path):
    assert partners(tmp_path, ">1\nKWCD\n>2\nKW-D\n") == [-1, 2, 3, -1, 4, -1, -1]


def test_names_tell_equal_sequences_apart(tmp_path):
    a, b = Sequence("x", "WKC"), Sequence("y", "WKC")
    assert partners(tmp_path, ">y\n-WKC\n>x\nWKC-\n", a, b) == [-1, 0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [(">1\nKWCD\n>2\nPP-P\n", "no alignment has rows"), (">1\nW-\n>2\nGG\n", "several places")],
)
def test_rows_that_do_not_fit_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        partners(tmp_path, text)
