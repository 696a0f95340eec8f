import gzip
import os
import pickle
import subprocess
import sys
import tracemalloc
from collections import Counter

import pytest

from paramtune.errors import InputError
from paramtune.formats.unaligned import read_sequences
from paramtune.references.collection import References
from paramtune.references.reading import read_references
from tests.formats import writers
from tests.formats.writers import NAMES, ROWS, WRITERS, fasta, msa_of, related_rows, save


def save_family(folder, name, count=4, seed=0):
    return save(folder, fasta([f"s{n}" for n in range(count)], related_rows(count, seed)), name)


def contents(references):
    return sorted((pair.a.residues, pair.b.residues) for pair in references.pairs)


def test_the_fingerprint_follows_content_alone(tmp_path):
    paths = [save(tmp_path, write(NAMES, ROWS), write.__name__) for write in WRITERS]
    paths.append(save(tmp_path, gzip.compress(fasta("abc", ROWS).encode("utf-16")), "x.gz"))
    (fingerprint,) = {read_references(path).fingerprint for path in paths}
    for first in ROWS[0].replace("G--", "-G-"), ROWS[0].replace("M", "m"), "W" + ROWS[0][1:]:
        changed = save(tmp_path, fasta(NAMES, [first, *ROWS[1:]]))
        assert read_references(changed).fingerprint != fingerprint


def test_the_sample_follows_the_seed_but_not_names_or_order(tmp_path):
    for seed, (one, other) in enumerate(zip("abc", "zyx", strict=True)):
        save_family(tmp_path, f"one/{one}.fa", 12, seed)
        save_family(tmp_path, f"other/{other}.fa", 12, seed)
    one = read_references(tmp_path / "one", pairs_per_family=5)
    other = read_references(list((tmp_path / "other").iterdir()), pairs_per_family=5)
    assert (one.fingerprint, contents(one)) == (other.fingerprint, contents(other))
    assert contents(one) != contents(read_references(tmp_path / "one", pairs_per_family=5, seed=1))


@pytest.mark.slow
def test_results_do_not_depend_on_the_hash_seed(tmp_path):
    for seed in range(3):
        save_family(tmp_path, f"{seed}.fa", 20, seed)
    script = (
        "import sys; from paramtune.references import reading;"
        "from paramtune.references.splitting import splits;"
        "s = splits.holdout_split(reading.read_references(sys.argv[1]));"
        "print([(p.a.name, p.b.name) for p in s.test.pairs], s.groups(s.test.pairs).tolist())"
    )
    command = [sys.executable, "-c", script, tmp_path]
    outputs = {
        subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": s}) for s in "12"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(("families", "cap"), [(1, 600), (7, 86), (13, 50)])
def test_the_default_cap(tmp_path, families, cap):
    for seed in range(families):
        save_family(tmp_path, f"{seed}.fa", 36, seed)
    references = read_references(tmp_path)
    assert references.pairs_per_family == cap
    assert set(Counter(pair.family for pair in references.pairs).values()) == {cap}
    assert len(set(contents(references))) == cap * families


def test_identity_filters_come_before_the_cap(tmp_path):
    path = save_family(tmp_path, "f.fa", 30)
    everything = read_references(path, pairs_per_family=0)
    assert len(everything.pairs) == 435
    expected = sum(0.3 <= pair.identity <= 0.35 for pair in everything.pairs)
    assert 10 < expected < 200
    for cap, count in (0, expected), (10, 10), (400, expected):
        pairs = read_references(
            path, pairs_per_family=cap, min_identity=0.3, max_identity=0.35
        ).pairs
        assert len(pairs) == count
        assert all(0.3 <= pair.identity <= 0.35 for pair in pairs)


def test_a_huge_family_is_sampled_without_listing_its_pairs():
    msa = msa_of(related_rows(10_000, 0, length=20))
    tracemalloc.start()
    pairs = References((msa,), pairs_per_family=600, max_identity=0.5).pairs
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len({(pair.a.name, pair.b.name) for pair in pairs}) == 600
    assert peak < 20e6
    with pytest.raises(InputError, match="49,995,000 pairs"):
        References((msa,)).pairs  # noqa: B018


def test_a_folders_strays_and_copies_are_skipped_and_noted(tmp_path):
    marked = [row[:5].lower() + row[5:] for row in ROWS]
    save(tmp_path, writers.msf(NAMES, ROWS), "f.aln")
    save(tmp_path, fasta(NAMES, marked), "f.fasta")
    save(tmp_path, fasta(NAMES, marked), "f2.fasta")
    save(tmp_path, fasta(NAMES, [row.replace("-", "") for row in ROWS]), "f.tfa")
    save_family(tmp_path, "deeper/g.fasta")
    for name in "README", ".DS_Store", ".git/config":
        save(tmp_path, "> a quotation\n", name)
    save(tmp_path, "some notes\n", "notes.txt")
    references = read_references(tmp_path, tmp_path / "f.fasta")
    assert references.families == ("g", "f")
    assert writers.gapped(references.alignments[1]) == marked
    strays, copies, _ = references.notes
    assert strays.endswith(".DS_Store, .git, README and 2 more.")
    assert copies == "Skipped 2 copies of a family read already: f.aln, f2.fasta."


def test_a_damaged_file_in_a_folder_is_an_error(tmp_path):
    save_family(tmp_path, "good.fa")
    save(tmp_path, writers.stockholm(NAMES, ROWS)[:-10], "cut.sto")
    with pytest.raises(InputError, match=r"cut\.sto: the file is truncated"):
        read_references(tmp_path)


def test_versions_are_one_family_under_one_cap(tmp_path):
    for seed, stem in enumerate(["1abo_ref1", "1abo_ref2", "BB11001", "BBS11001", "x_ref1"]):
        save_family(tmp_path, f"{stem}.fasta", seed=seed)
    references = read_references(tmp_path, pairs_per_family=8)
    assert Counter(p.family for p in references.pairs) == {"1abo": 8, "BB11001": 8, "x_ref1": 6}
    assert "1abo, BB11001" in references.notes[0]


def test_equal_file_names_in_different_folders_are_different_families(tmp_path):
    save_family(tmp_path, "a/seed.fa", seed=1)
    save_family(tmp_path, "b/seed.fa", seed=2)
    assert read_references(tmp_path).families == ("a/seed.fa", "b/seed.fa")
    save(tmp_path, "aligned_a,aligned_b\nMK-,MKV\n", "a/pairs.csv")
    save(tmp_path, "aligned_a,aligned_b\nWY-,WYF\n", "b/pairs.csv")
    assert {"a/pairs.csv#1", "b/pairs.csv#1"} < set(read_references(tmp_path).families)


def test_the_alphabet_is_guessed_or_set_and_never_mixed(tmp_path):
    dna = save(tmp_path, fasta("ab", ["ACGU" * 30 + "-", "ACGT" * 30 + "R"]), "dna.fa")
    assert read_references(dna).alphabet == "nucleotide"
    assert read_references(dna, alphabet="protein").alphabet == "protein"
    save_family(tmp_path, "protein.fa")
    with pytest.raises(InputError, match=r"protein\.fa holds proteins, but .*dna\.fa"):
        read_references(tmp_path)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "the file is empty"),
        (">a\nMK-V\n", {}, "at least two sequences"),
        (">a\nMK-v\n>b\nmkLV\n", {}, "no two sequences are reliably aligned"),
        (fasta(NAMES, ROWS), {"max_identity": 0.1}, "none has an identity from 0 to 0.1"),
        (fasta(NAMES, ROWS), {"max_identity": 30}, "identities are fractions"),
        (fasta(NAMES, ROWS), {"pairs_per_family": -1}, "pairs_per_family must be"),
        (fasta(NAMES, ROWS), {"seed": -1}, "seed must be"),
        (fasta(NAMES, ROWS), {"alphabet": "protien"}, "Did you mean 'protein'"),
    ],
)
def test_errors_say_why(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read_references(save(tmp_path, text), **options)


def test_an_empty_folder_and_no_path_are_errors(tmp_path):
    with pytest.raises(InputError, match="holds no alignments"):
        read_references(tmp_path)
    with pytest.raises(InputError, match="no references given"):
        read_references()


def test_repr_frame_and_pickle(tmp_path):
    references = pickle.loads(pickle.dumps(read_references(save(tmp_path, fasta(NAMES, ROWS)))))
    assert repr(references) == "<References: 3 protein pairs in 1 family>"
    row = references.to_frame().iloc[0]
    assert (row.id_a, row.id_b, row.length_a, row.core_pairs) == ("one", "two", 62, 56)


@pytest.mark.parametrize(
    "text", [">a\nmkv*\n> b x\nMK\nVLA\n", writers.clustal("ab", ["MKV--", "MKVLA"])]
)
def test_sequences_come_from_fasta_or_any_alignment(tmp_path, text):
    sequences = read_sequences(save(tmp_path, text))
    assert [(s.name, s.residues) for s in sequences] == [("a", "MKV"), ("b", "MKVLA")]


@pytest.mark.parametrize(
    ("path", "alphabet", "alignments"),
    [
        ("balibase3/RV12", "protein", 44),
        ("balibase2", "protein", 140),
        ("homstrad", "protein", 1009),
        ("pfam", "protein", 8),
        ("rfam", "nucleotide", 7),
        ("scop40/pairs.tsv.gz", "protein", 19_873),
    ],
)
def test_real_sets(data, path, alphabet, alignments):
    references = read_references(data / path)
    assert (references.alphabet, len(references.alignments)) == (alphabet, alignments)


@pytest.mark.parametrize(
    ("path", "fingerprint"),
    [("homstrad", "4079d70331057f92"), ("balifam/100/ref", "d101600d53eabf59")],
)
def test_domains_of_other_families_are_no_copies(data, path, fingerprint):
    assert read_references(data / path).fingerprint == fingerprint
