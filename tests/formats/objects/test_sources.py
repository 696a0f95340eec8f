"""Objects go wherever a path goes, and results convert back."""

import gzip
import io
import subprocess
import sys

import pandas as pd
import pytest
from Bio import Align, AlignIO, SeqIO

from paramtune.errors import InputError
from paramtune.formats.unaligned import read_sequences, sequences_from
from paramtune.references.pair_lookup import read_pair
from paramtune.references.reading import read_alignments, read_profile, read_references
from tests.formats import writers
from tests.formats.writers import NAMES, ROWS, aligned, fasta, gapped, save

TEXT = fasta(NAMES, ROWS)
LETTERS = [row.replace("-", "") for row in ROWS]


def needing(library, make):
    return lambda: pytest.importorskip(library) and make()


NAMED = {
    "text file": lambda: io.StringIO(TEXT),
    "binary file": lambda: io.BytesIO(gzip.compress(TEXT.encode("utf-16"))),
    "text": lambda: TEXT,
    "mapping": lambda: dict(zip(NAMES, ROWS, strict=True)),
    "tuples": lambda: zip(NAMES, ROWS, strict=True),
    "records": lambda: SeqIO.parse(io.StringIO(TEXT), "fasta"),
    "AlignIO": lambda: AlignIO.read(io.StringIO(TEXT), "fasta"),
    "Align": lambda: Align.read(io.StringIO(TEXT), "fasta"),
    "Align's parser": lambda: Align.parse(io.StringIO(TEXT), "fasta"),
    "series": lambda: pd.Series(ROWS, NAMES),
    "indexed frame": lambda: pd.DataFrame({"Seq": ROWS}, NAMES),
    "frame of letters": lambda: pd.DataFrame(map(list, ROWS), NAMES),
    "to_frame": lambda: aligned(NAMES, ROWS).to_frame(),
    "to_biopython": lambda: aligned(NAMES, ROWS).to_biopython(),
    "to_skbio": needing("skbio", lambda: aligned(NAMES, ROWS).to_skbio()),
}
UNNAMED = {
    "strings": lambda: list(ROWS),
    "to_biotite": needing("biotite", lambda: aligned(NAMES, ROWS).to_biotite()),
}


@pytest.mark.parametrize("kind", NAMED | UNNAMED)
def test_an_object_reads_as_its_file(tmp_path, kind):
    make = (NAMED | UNNAMED)[kind]
    names = list(NAMES) if kind in NAMED else ["sequence1", "sequence2", "sequence3"]
    assert read_references(make()).fingerprint == read_references(save(tmp_path, TEXT)).fingerprint
    assert gapped(read_profile(make())) == ROWS
    sequences = sequences_from(make())
    assert [(s.name, s.residues) for s in sequences] == list(zip(names, LETTERS, strict=True))
    assert read_pair(make(), *sequences[:2]).core_pairs == 56


def test_several_objects_are_several_families():
    one, other = (aligned("abcd", writers.related_rows(4, seed)).to_biopython() for seed in (1, 2))
    assert read_references([one, other]).families == ("alignment1", "alignment2")
    assert read_references({"x": one, "y": other}).families == ("x", "y")
    frame = pd.DataFrame({"family": list("ffgg"), "row": ["MK-", "MKV", "W-F", "WYF"]})
    assert read_references(frame).families == ("f", "g")


def test_a_frame_of_pairs_is_a_pair_table():
    frame = pd.DataFrame({"family": ["f"], "aligned_a": ["-MKv"], "aligned_b": ["AMKl"]})
    assert [(m.family, gapped(m)) for m in read_alignments(frame)] == [("f", ["-MKv", "AMKl"])]


def test_descriptions_order_and_repeated_names_are_kept(tmp_path):
    path = save(tmp_path, ">z first one\nmk-v*\n>sp|P69905|HBA_HUMAN x\nMKUV\n>z\nWY\n")
    expected = [("z", "first one", "MKV"), ("sp|P69905|HBA_HUMAN", "x", "MKUV"), ("z", "", "WY")]
    with path.open() as text, path.open() as other:
        for source in path, str(path), text, SeqIO.parse(other, "fasta"):
            assert [(s.name, s.description, s.residues) for s in sequences_from(source)] == expected


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
    assert [s.residues for s in sequences_from("-")] == LETTERS


@pytest.mark.parametrize(
    "text", ["MKVLAWHEED\nGRT*\n", "mkvlawheedgrt", "  1 mkvlawheed grt\n", "MKVLAWHEED GRT 13\n"]
)
def test_a_bare_sequence_takes_its_files_name(tmp_path, text):
    (sequence,) = read_sequences(save(tmp_path, text, "mine.txt"))
    assert (sequence.name, sequence.residues) == ("mine", "MKVLAWHEEDGRT")


@pytest.mark.parametrize("text", ["MKV-LA", "mkv.la", "MKV/LA", "MKVLA*", "..MKvla..", "MKV LA"])
def test_letters_are_a_sequence(text):
    assert [(s.name, s.residues) for s in sequences_from(text, "a")] == [("a", "MKVLA")]


@pytest.mark.parametrize("text", ["a.fasta", "A.FA", "data/seqs", "~/x", "seq_1.xyz", "a.fa.gz"])
def test_a_missing_file_is_never_a_protein(text):
    with pytest.raises(InputError, match="no such file"):
        sequences_from(text)


def test_a_file_outranks_letters(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tmp_path, TEXT, "MKV")
    assert len(sequences_from("MKV")) == 3


def test_missing_folders_are_never_rows():
    with pytest.raises(InputError, match="no such file"):
        read_references(["train", "other"])


def test_a_stop_within_a_sequence_is_dropped_with_a_warning():
    with pytest.warns(match="dropped from within x"):
        assert sequences_from({"x": "MK*V*"})[0].residues == "MKV"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (">a\nMKV\n>b\n>c\nMK\n", "no sequence follows the name 'b'"),
        ({"a": "MKV", "b": "--"}, "the sequence b is empty"),
        ([], "no sequences"),
        ([3], "not int"),
        ({"a": "a.fasta"}, "no such file"),
        ("~nobody9/a.fa", "no such file"),
        (pd.DataFrame({"id": ["a"], "protein": ["MKV"]}), "named sequence.*it has id, protein"),
        (pd.DataFrame({"id": ["a", "b"], "seq": ["MKV", None]}), "has no seq"),
    ],
)
def test_faults_are_named(source, message):
    with pytest.raises(InputError, match=message):
        sequences_from(source)


@pytest.mark.slow
def test_no_library_is_imported_to_recognise_its_objects():
    script = (
        "import sys, paramtune; paramtune.read_references({'a': 'MK-V', 'b': 'MKLV'});"
        "print({'pandas', 'biotite', 'skbio', 'Bio'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize("text", [">a\nACd.F-\n>b\nACgeFW\n", ">a\nACdF\n>b\nACgF\n"])
def test_the_inserts_of_biopythons_a2m_are_aligned_to_nothing(text):
    alignment = Align.read(io.StringIO(text), "a2m")
    for all_columns in False, True:
        (pair,) = read_references(alignment, all_columns=all_columns).pairs
        assert (pair.core_pairs, pair.partner[2]) == (3, -1)
