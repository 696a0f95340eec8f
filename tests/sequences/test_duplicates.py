import random
from itertools import combinations

import pytest

from paramtune.sequences import duplicates
from paramtune.sequences.duplicates import are_near_duplicates, duplicates_among, near_duplicates
from paramtune.sequences.kmers import kmer_sharers

PROTEIN, DNA = "ACDEFGHIKLMNPQRSTVWY", "ACGT"


def drawn(letters, length, seed):
    return "".join(random.Random(seed).choices(letters, k=length))


def changed(sequence, every):
    return "".join("X" if at % every == 1 else letter for at, letter in enumerate(sequence))


@pytest.mark.parametrize("letters", [PROTEIN, DNA])
def test_what_is_a_near_duplicate(letters):
    whole = drawn(letters, 600, 0)
    trimmed = "".join(letter for at, letter in enumerate(whole) if at % 4)
    for copy in trimmed, changed(whole, 10), changed(trimmed, 20), changed(whole[300:340], 20):
        assert are_near_duplicates(whole, copy)
        assert are_near_duplicates(copy, whole)
    assert not are_near_duplicates(whole, changed(whole, 8))


def test_rna_is_a_copy_of_its_dna():
    dna = drawn(DNA, 80, 0)
    assert are_near_duplicates(dna, changed(dna, 20).replace("T", "U"))


@pytest.mark.parametrize("letters", [PROTEIN, DNA])
@pytest.mark.parametrize("length", [60, 120, 200, 400, 3000])
def test_a_short_sequence_does_not_recur_in_a_long_one_by_chance(letters, length):
    pairs = [
        (drawn(letters, 60, seed), drawn(letters, length, seed + 100)) for seed in range(1, 100)
    ]
    assert not any(are_near_duplicates(*pair) for pair in pairs)


@pytest.mark.parametrize("letters", [PROTEIN, DNA])
def test_kmers_lead_to_the_duplicates_that_a_plain_search_finds(letters, monkeypatch):
    monkeypatch.setattr(duplicates, "_ALL_WITH_ALL", 0)
    originals = [drawn(letters, 100, seed) for seed in range(60)]
    twins = [changed(s[:30] + s[45:], 25) for s in originals[:20]]
    everything = originals + twins
    expected = {frozenset(two) for two in combinations(everything, 2) if are_near_duplicates(*two)}
    assert len(expected) == 20
    assert set(map(frozenset, near_duplicates(everything))) == expected
    assert list(map(duplicates_among(twins, originals).get, twins)) == [{s} for s in originals[:20]]


def test_a_sequence_finds_all_of_its_many_copies(monkeypatch):
    monkeypatch.setattr(duplicates, "_ALL_WITH_ALL", 0)
    whole = drawn(PROTEIN, 200, 0)
    mutants = {whole[:at] + "X" + whole[at + 1 :] for at in range(200)}
    assert duplicates_among([whole], [*mutants, whole[::-1]]) == {whole: mutants}


def test_a_large_family_is_not_compared_all_with_all():
    family = [drawn(PROTEIN, 50, 0) + drawn(PROTEIN, 20, seed) for seed in range(2500)]
    rows = kmer_sharers(family, family, 5)
    assert len(rows) <= 5 * len(family)
    assert set(rows[:, 0].tolist()) == set(range(len(family)))
