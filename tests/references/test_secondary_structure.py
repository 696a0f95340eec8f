import pytest

from paramtune.errors import InputError
from paramtune.references.collection import References
from paramtune.references.secondary_structure import (
    read_structures,
    references_with_structures,
    with_structures,
)
from paramtune.sequences.sequence import Sequence
from tests.formats.writers import msa_of, save

TABLE = "id\tsequence\tsecondary_structure\n"


@pytest.mark.parametrize(
    ("text", "residues"),
    [(TABLE + "a\tMKVLAWYF\tHGIEBTS-\n", "MKVLAWYF"), (">a\nHGIE\nBTS-\n", "X" * 8)],
)
def test_eight_states_become_three(tmp_path, text, residues):
    (sequence,) = read_structures(save(tmp_path, text))
    assert (sequence.name, sequence.residues, sequence.structure) == ("a", residues, "HHHEECCC")


def test_structures_are_found_by_name_by_residues_and_within_a_chain(tmp_path):
    path = save(tmp_path, TABLE + "f0\tAAMKV\tCCHHE\nother\tMRVL\tEECC\n")
    references = references_with_structures(References((msa_of(["MKV-", "MRVL", "MWVL"]),)), path)
    assert [row.sequence.structure for row in references.alignments[0].rows] == [
        "HHE",
        "EECC",
        None,
    ]
    assert references.pairs[0].a.structure == "HHE"
    assert "2 of 3 sequences" in references.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (">a\nHHH\n", "'a' has 4 residues, but 3 states"),
        (">b\nHHHH\n", "none of its 1 entries"),
        (">a\nMKVL\n", "'M', which is not a DSSP state"),
        (TABLE + "a\tMKVL\tHH\n", "line 2: 'a' has 4 residues, but 2 states"),
        (TABLE + "a\tWYFP\tHHHH\n", "other residues"),
        ("id\tsequence\n", "no column named secondary_structure"),
    ],
)
def test_structures_that_do_not_fit_are_errors(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        with_structures([Sequence("a", "MKVL")], save(tmp_path, text))
