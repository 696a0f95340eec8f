import pytest

from paramtune.sequences.alphabet import guess_alphabet
from paramtune.sequences.sequence import Sequence


@pytest.mark.parametrize(
    ("residues", "alphabet"),
    [
        ("ACGTTGCA", "nucleotide"),
        ("ACGUUGCANN", "nucleotide"),
        ("ACGTRYACGTKMACGTSW", "nucleotide"),
        ("ACGTXXXXXXXX", "nucleotide"),
        ("MKVLAAGIVG", "protein"),
        ("GAGAGSGAGAGYEGAGP", "protein"),
        ("MKVHRDSWAY", "protein"),
    ],
)
def test_guess(residues, alphabet):
    assert guess_alphabet([Sequence("s", residues)]) == alphabet
