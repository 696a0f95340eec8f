import random
from itertools import combinations

import pytest

from paramtune.errors import InputError
from paramtune.references.collection import References
from paramtune.references.derived import leave_one_out
from paramtune.references.reading import read_references
from paramtune.references.splitting import clusters as clustering
from paramtune.references.splitting.splits import fold_splits, given_split, holdout_split
from paramtune.sequences.pair import Pair
from tests.formats.writers import msa_of, mutated, related_rows


def families(seeds, size=4):
    return [msa_of(related_rows(size, seed), f"f{seed}") for seed in seeds]


def sequences(references):
    return {row.sequence.residues for msa in references.alignments for row in msa.rows}


def assert_no_leak(split):
    assert split.train.pairs
    assert split.test.pairs
    training = sequences(split.train)
    assert not any(a in b or b in a for a in sequences(split.test) for b in training)


def subfamilies(count=24, size=3):
    """One family of tight subfamilies, with a duplicate and a fragment."""
    rng = random.Random(0)
    rows = [mutated(row, 0.05, rng) for row in related_rows(count, 0, 0.6) for _ in range(size)]
    return msa_of([*rows, rows[0], "-" * 55 + rows[5][55:]])


@pytest.mark.parametrize("seed", range(8))
def test_families_that_share_a_sequence_stay_together(seed):
    alignments = families(range(16))
    for index in range(0, 8, 2):
        shared = related_rows(4, index)[0]
        part = shared if index % 4 else "-" * 20 + shared[20:]
        alignments[index + 1] = msa_of([*related_rows(4, index + 1), part], f"f{index + 1}")
    references = References(tuple(alignments))
    split = holdout_split(references, 0.25, seed)
    assert (split.by, len(split.test.families)) == ("family", 4)
    assert {*split.train.pairs, *split.test.pairs} == set(references.pairs)
    assert_no_leak(split)
    groups = split.groups(split.test.pairs)
    assert (groups[:, 0] == groups[:, 1]).all()
    assert split.family_group["f2"] == split.family_group["f3"] != split.family_group["f4"]


def test_the_split_follows_the_seed_but_not_the_order():
    def held_out(seeds, seed):
        return set(holdout_split(References(tuple(families(seeds))), 0.25, seed).test.families)

    assert held_out(range(20), 0) == held_out(reversed(range(20)), 0) != held_out(range(20), 1)


@pytest.mark.parametrize("seed", range(4))
def test_one_family_is_split_between_clusters_at_the_stated_identity(seed):
    split = holdout_split(References((subfamilies(40),), pairs_per_family=100), 0.25, seed)
    assert split.by == "cluster"
    assert_no_leak(split)
    level = int(split.description.partition("under ")[2].partition("%")[0]) / 100
    held, training = split.test.alignments[0].rows, split.train.alignments[0].rows
    whole = [[row for row in rows if len(row.sequence) > 10] for rows in (held, training)]
    assert max(Pair.from_rows("f", a, b).identity for a in whole[0] for b in whole[1]) < level < 0.6
    assert len(split.train.pairs) == len(split.test.pairs) == 100
    assert len(set(split.groups(split.test.pairs).ravel())) >= 8


def test_a_profile_takes_the_group_of_its_sequence():
    split = holdout_split(References((subfamilies(),)))
    pairs = leave_one_out(split.test)
    assert split.groups(pairs).tolist() == [
        [split.sequence_cluster[p.b.residues]] * 2 for p in pairs
    ]
    assert split.groups([]).shape == (0, 2)


@pytest.mark.parametrize("linked", [False, True])
def test_a_pair_table_of_one_family(linked):
    rows = related_rows(40, 0)
    pairs = list(combinations(rows, 2) if linked else zip(rows[::2], rows[1::2], strict=True))
    split = holdout_split(References(tuple(msa_of(list(pair)) for pair in pairs)))
    assert split.by == "cluster"
    assert_no_leak(split)
    if not linked:
        assert (len(split.train.pairs), len(split.test.pairs)) == (15, 5)


def test_a_huge_family_is_sampled_and_says_so(monkeypatch):
    monkeypatch.setattr(clustering, "MAX_CLUSTERED_ROWS", 40)
    split = holdout_split(References((msa_of(related_rows(500, 0)),), pairs_per_family=50))
    assert "of 40 sampled sequences" in split.description
    assert_no_leak(split)


@pytest.mark.parametrize(
    ("rows", "fraction"),
    [(related_rows(4, 0), 0.25), (related_rows(1, 0) * 30, 0.25), (related_rows(30, 0), 0)],
)
def test_without_an_honest_split_everything_trains(rows, fraction):
    references = References((msa_of(rows),))
    split = holdout_split(references, fraction)
    assert (split.train, split.test, split.by) == (references, None, "none")


def test_few_families_too_small_to_cluster_are_split_by_family():
    split = holdout_split(References(tuple(families(range(8), size=2))))
    assert split.by == "family"
    assert_no_leak(split)


@pytest.mark.parametrize(
    ("alignments", "by"), [(families(range(14)), "family"), ([subfamilies()], "cluster")]
)
def test_folds_cover_everything_once(alignments, by):
    references = References(tuple(alignments))
    splits = fold_splits(references, 3)
    assert [split.by for split in splits] == [by] * 3
    for split in splits:
        assert_no_leak(split)
    assert set().union(*(sequences(split.test) for split in splits)) == sequences(references)
    groups = [set(split.groups(split.test.pairs).ravel()) for split in splits]
    assert all(a.isdisjoint(b) for a, b in combinations(groups, 2))


def test_impossible_requests_are_errors():
    references = References(tuple(families(range(3), size=2)))
    for k in 1, 4, 10**9:
        with pytest.raises(InputError, match="folds"):
            fold_splits(references, k)
    with pytest.raises(InputError, match="below 1"):
        holdout_split(references, 25)
    with pytest.raises(InputError, match="nucleotide"):
        given_split(references, References((msa_of(["ACGT", "AC-T"]),), "nucleotide"))


def test_a_given_test_set_loses_families_seen_in_training():
    fragments = msa_of([row[10:40] for row in related_rows(2, 0)], "parts")
    train = References((fragments, *families([1])))
    split = given_split(train, References(tuple(families(range(14)))))
    assert (split.by, split.train) == ("given", train)
    assert split.test.families == tuple(f"f{seed}" for seed in range(2, 14))
    assert "dropping 2" in split.description


def test_a_small_given_test_set_loses_only_the_shared_sequences():
    rows = related_rows(12, 0)
    split = given_split(References((msa_of(rows[:4]),)), References((msa_of(rows),)))
    assert len(split.test.pairs) == 28
    assert len(set(split.groups(split.test.pairs).ravel())) == 8
    assert_no_leak(split)


def test_a_given_test_set_that_was_all_seen_is_none():
    references = References(tuple(families(range(3))))
    assert given_split(references, references).test is None


@pytest.mark.parametrize("path", ["balibase2", "pfam/Pkinase.sto", "rfam/Vault.sto"])
def test_real_sets_do_not_leak(data, path):
    assert_no_leak(holdout_split(read_references(data / path)))
