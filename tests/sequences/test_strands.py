import pytest

from paramtune import Sequence
from paramtune.sequences.strands import on_other_strand, reverse_complement
from tests.genes import descendants, other_strand


def family(turned, members, **options):
    rows = descendants("ACGT", members, 300, **options)
    return [Sequence("", other_strand(s) if k in turned else s) for k, s in enumerate(rows)]


@pytest.mark.parametrize(
    ("turned", "members", "found"),
    [
        ([], 6, []),
        ([0], 6, [0]),
        ([1], 2, [1]),
        ([0, 2, 4], 6, [1, 3, 5]),
        ([*range(1, 200, 2)], 201, [*range(1, 200, 2)]),
    ],
)
def test_the_majority_sets_the_direction_or_else_the_first(turned, members, found):
    assert on_other_strand(family(turned, members), []) == found


def test_known_rows_outvote_any_majority():
    known, *new = family([1, 2, 3], 5)
    assert on_other_strand(new, [known]) == [0, 1, 2]


def test_unrelated_tiny_and_masked_sequences_are_left_alone():
    odd = [Sequence("", "ACG"), Sequence("", "N" * 50)]
    assert on_other_strand(family([], 40, change=1) + odd, []) == []


@pytest.mark.parametrize(("given", "turned"), [("AACGRYKBDN", "NHVMRYCGTT"), ("AAUG", "CAUU")])
def test_ambiguous_bases_and_rna_are_complemented(given, turned):
    assert reverse_complement(Sequence("", given)).residues == turned
