import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from paramtune.scoring.fingerprints import Fingerprints
from paramtune.scoring.model_file import read_model_file, write_model_file
from paramtune.sequences.sequence import STANDARD_LETTERS, Sequence


def proteins(count, seed, length=200):
    rows = np.random.default_rng(seed).choice(list(STANDARD_LETTERS["protein"]), (count, length))
    return [Sequence("", "".join(row)) for row in rows]


SEEN, UNSEEN = proteins(300, 0), proteins(1000, 1)
KNOWN = Fingerprints.of(SEEN)


@given(st.sampled_from(SEEN), st.integers(0, 149))
def test_any_51_residues_of_a_training_sequence_are_found(sequence, start):
    piece = sequence.residues[start : start + 51]
    assert Sequence("", UNSEEN[0].residues + piece + "MK") in KNOWN


@given(st.text("ACHXW", max_size=60))
def test_any_training_sequence_is_found(residues):
    assert Sequence("", residues) in Fingerprints.of([Sequence("other name", residues)])


def test_strangers_are_not_found_even_with_the_same_tag():
    assert not any(sequence in KNOWN for sequence in UNSEEN)
    assert SEEN[0] not in Fingerprints.of()
    tag = "MGSSHHHHHHSSGLVPRGSHM"
    tagged = Fingerprints.of([Sequence("", tag + SEEN[0].residues)])
    assert Sequence("", tag + UNSEEN[0].residues) not in tagged
    assert SEEN[0] in tagged


def test_a_union_survives_its_file(tmp_path):
    both = KNOWN | Fingerprints.of(UNSEEN[:1])
    write_model_file(tmp_path / "file", "toy", 1, {"fingerprints": both.packed()})
    loaded = Fingerprints.unpacked(read_model_file(tmp_path / "file", "toy", 1))
    assert np.array_equal(loaded.hashes, both.hashes)
    assert [sequence in loaded for sequence in (SEEN[0], *UNSEEN[:2])] == [True, True, False]
