from collections import Counter

import pytest

from paramtune.errors import InputError
from paramtune.references.collection import References
from paramtune.references.derived import (
    cross_fitted,
    leave_one_out,
    profile_sequence,
    with_relatives,
)
from tests.formats.writers import gapped, msa_of, related_rows


def names(msa):
    return [row.sequence.name for row in msa.rows]


def test_a_profile_has_a_consensus_and_no_empty_column():
    profile = profile_sequence(msa_of(["MK-VL", "MR-V-", "AR-I-", "MRWVL"]).select(range(3)))
    assert profile.residues == "MRVL"
    assert gapped(profile.profile) == ["MKVL", "MRV-", "ARI-"]


def test_leave_one_out_hides_the_row_and_whatever_shares_it():
    rows = ["MKWVLa", "MKWVLa", "-KWV--", "MR-ILg", "AR-I-g"]
    pair = leave_one_out(References((msa_of(rows),)))[0]
    assert (pair.b.name, names(pair.a.profile)) == ("f0", ["f3", "f4"])
    assert pair.partner.tolist() == [0, 1, 3, 4, 5]
    assert pair.core_partner.tolist() == [0, 1, 3, 4, -1]


def test_leave_one_out_keeps_the_cap_and_the_range_of_identity():
    alignments = tuple(msa_of(related_rows(9, seed), f"f{seed}") for seed in range(2))
    pairs = leave_one_out(References(alignments, pairs_per_family=4))
    assert Counter(pair.family for pair in pairs) == {"f0": 4, "f1": 4}
    close = msa_of(["MKWVLAGHED", "MKWVLAGHEE", "MRWILSGYQD"])
    assert names(leave_one_out(References((close,), max_identity=0.5))[0].a.profile) == ["f2"]


def test_relatives_lack_the_pair_and_objects_are_shared():
    rows = related_rows(8, 0)
    relatives = msa_of([*rows[3:], "-" * 30 + rows[3][30:]], "r")
    pairs = with_relatives(References((msa_of(rows[:4]),)).pairs, relatives)
    by_names = {(pair.a.name, pair.b.name): pair for pair in pairs}
    assert by_names["f0", "f1"].a is by_names["f0", "f2"].a
    assert by_names["f0", "f1"].b.relatives is relatives
    assert names(by_names["f0", "f3"].a.relatives) == ["r1", "r2", "r3", "r4"]
    assert by_names["f0", "f3"].a.relatives is by_names["f1", "f3"].b.relatives


def test_cross_fitted_relatives_are_the_other_folds():
    pairs = cross_fitted(References((msa_of(related_rows(18, 0)),), pairs_per_family=20))
    assert len(pairs) == 20
    assert len({pair.a.relatives for pair in pairs}) == 3
    for pair in pairs:
        assert pair.a.relatives is pair.b.relatives
        assert {pair.a.name, pair.b.name}.isdisjoint(names(pair.a.relatives))


def test_three_sequences_are_enough_to_cross_fit():
    (pair,) = cross_fitted(References((msa_of(related_rows(3, 0)),)))
    assert len(pair.a.relatives.rows) == 1


@pytest.mark.parametrize("derive", [leave_one_out, cross_fitted])
def test_copies_of_one_sequence_give_no_pairs(derive):
    with pytest.raises(InputError, match=r"no (pair has|sequence is reliably)"):
        derive(References((msa_of(["MKVL"] * 4),)))
