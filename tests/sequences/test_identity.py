from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from paramtune.sequences.identity import identities, shared_pairs
from paramtune.sequences.pair import Pair
from tests.formats.writers import ROWS, msa_of


@given(st.text("ACTU", min_size=60, max_size=80), st.data())
def test_shared_pairs_are_those_that_a_plain_search_finds(source, data):
    cuts = data.draw(st.lists(st.tuples(st.integers(0, 40), st.integers(1, 40)), max_size=12))
    sequences = {source[start : start + length] for start, length in cuts}
    sequences |= {s.replace("U", "T") for s in sequences} | {s.replace("T", "U") for s in sequences}
    dna = {sequence: sequence.replace("U", "T") for sequence in sequences}
    expected = {
        frozenset((a, b)) for a, b in combinations(dna, 2) if dna[a] in dna[b] or dna[b] in dna[a]
    }
    assert set(map(frozenset, shared_pairs(sorted(sequences)))) == expected


def test_identities_equal_those_of_pairs():
    msa = msa_of(ROWS)
    expected = [Pair.from_rows("f", msa.rows[0], row).identity for row in msa.rows]
    assert identities(msa.codes, msa.codes[0]).tolist() == expected
