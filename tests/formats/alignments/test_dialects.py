"""What is particular to each format."""

import pytest

from paramtune import limits
from paramtune.errors import InputError
from paramtune.references.reading import read_alignments, read_references
from tests.formats import writers
from tests.formats.writers import NAMES, ROWS, fasta, gapped, save


@pytest.fixture
def read(tmp_path):
    return lambda text, name="family.txt": read_alignments(save(tmp_path, text, name))


@pytest.mark.parametrize(
    ("rows", "name", "expected"),
    [
        (["ACdeF-", "ACgeFW"], "f.fasta", ["ACdeF-", "ACgeFW"]),
        (["ACd.FW", "ACgeFW"], "f.fasta", ["ACd-FW", "ACgeFW"]),
        (["ACd-F-", "ACgeFW"], "f.a2m", ["ACd-F-", "ACgeFW"]),
        (["ACd.F-", "ACgeFW"], "f.fasta", ["ACF-", "ACFW"]),
        (["ACd.FW", "ACgeFW"], "f.a2m", ["ACFW", "ACFW"]),
        (["ACF-", "ACgeFW"], "f.fasta", ["ACF-", "ACFW"]),
        (["AdCF", "ACeF"], "f.a3m", ["ACF", "ACF"]),
        (["AC-F*", "ACEF"], "f.fasta", ["AC-F", "ACEF"]),
        (["AC-F*-", "ACEFWY"], "f.fasta", ["AC-F--", "ACEFWY"]),
        (["AC-F*", "ACEFW"], "f.fasta", ["AC-F-", "ACEFW"]),
        (["A-C-F", "-----", "A-CEF"], "f.fasta", ["AC-F", "ACEF"]),
        (["AC- F", "A CEF"], "f.fasta", ["AC-F", "ACEF"]),
    ],
)
def test_what_case_and_punctuation_mean_in_fasta(read, rows, name, expected):
    assert gapped(read(fasta(NAMES[: len(rows)], rows), name)[0]) == expected


def test_inserts_stay_in_the_sequence_and_pair_with_nothing(tmp_path):
    text = "#A3M\n>ss_pred\nHHCC\n> a\nACkF-\n>b\nACgeFW\n"
    (pair,) = read_references(save(tmp_path, text)).pairs
    assert (pair.a.name, pair.a.residues, pair.b.residues) == ("a", "ACKF", "ACGEFW")
    assert pair.partner.tolist() == [0, 1, -1, 4]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["MKVLAAG", "MKVLG", "MKG"], "unaligned"),
        (["mkvlaag", "mkvlg*", "mkg"], "unaligned"),
        (["MK-L", "MKVLA", "MK-L"], "'two' has 5 columns, but 'one' has 4"),
        (["MKVl.ag", "MKVlqag", "MKVlq"], "truncated"),
        (["MK-L", "MKVL", ""], "truncated"),
        (["MK-L", "MK3L", "MKVL"], "'two' has '3' in column 3"),
        (["MK–L", "MKVL", "MKVL"], "'one' has '–' in column 3"),
        (["A" * (limits.MAX_SEQUENCE_LENGTH + 1)] * 3, "the limit is"),
    ],
)
def test_faulty_rows_are_named(read, rows, message):
    with pytest.raises(InputError, match=message) as raised:
        read(fasta(NAMES, rows))
    assert raised.value.path.name == "family.txt"


def test_unaligned_sequences_of_equal_length_are_refused(read):
    with pytest.raises(InputError, match="unaligned"):
        read(fasta(NAMES, [ROWS[0].replace("-", "")[at : at + 55] for at in (0, 3, 1)]))


def test_an_alignment_without_gaps_is_read_with_a_note(tmp_path):
    rows = [row.replace("-", "A") for row in ROWS]
    references = read_references(save(tmp_path, fasta(NAMES, rows)))
    assert gapped(references.alignments[0]) == rows
    assert "without any gap" in references.notes[0]


def test_pir_chain_breaks_and_blank_descriptions(read):
    text = ">P1;a\n\nAC/DE*\nC; a remark\n>P1;b\nSome protein\nAC/-E\n*\n"
    assert gapped(read(text)[0]) == ["ACDE", "AC-E"]


@pytest.mark.parametrize(
    "header",
    [
        "MUSCLE (3.8) multiple sequence alignment",
        "CLUSTAL O(1.2.4) multiple sequence alignment",
        "CLUSTAL format alignment by MAFFT FFT-NS-i (v7.490)",
        "Kalign (2.0) alignment in ClustalW format",
        "T-COFFEE, Version_11.00",
        "SomeAligner 1.0 alignment",
    ],
)
def test_any_aligners_clustal_header(read, header):
    body = writers.clustal(NAMES, ROWS).partition("\n")[2]
    assert gapped(read(f"{header}\n{body}")[0]) == ROWS


@pytest.mark.parametrize("write", [writers.clustal, writers.stockholm, writers.msf])
def test_the_second_word_of_a_name_never_passes_for_residues(read, write):
    (msa,) = read(write(["a ferredoxin", "b 2Fe2S prot", "a flavodoxin"], ROWS))
    assert gapped(msa) == ROWS
    assert [(row.sequence.name, row.sequence.description) for row in msa.rows] == [
        ("a", "ferredoxin"),
        ("b", "2Fe2S prot"),
        ("a", "flavodoxin"),
    ]


def test_a_word_that_may_be_residues_is_not_guessed(read):
    with pytest.raises(InputError, match="whether 'MKV' belongs to the name 'a'"):
        read("CLUSTAL\n\na   MKV LAWHE\nb   MRV LAWHD\n")


@pytest.mark.parametrize("stated", ["12", "99"])
def test_msf_rows_outrank_the_header(read, stated):
    text = writers.msf(NAMES, ROWS).replace("64", stated).replace("//\n", "//\n\n   1    50")
    assert gapped(read(text)[0]) == ROWS


def test_msf_cut_between_blocks_is_truncated(read):
    with pytest.raises(InputError, match="truncated: the header gives 64 columns, but 50"):
        read(writers.msf(NAMES, ROWS).rpartition("\n\n")[0])


def test_strict_phylip_names_may_hold_spaces_and_touch_the_row(read):
    (msa,) = read("2 6\nB. virginiACG-TA\nHesperorniAC GGTA\n")
    assert [row.sequence.name for row in msa.rows] == ["B. virgini", "Hesperorni"]
    assert gapped(msa) == ["ACG-TA", "ACGGTA"]


def test_nexus_match_characters_and_quoted_names(read):
    (msa,) = read(
        "#NEXUS\nBEGIN DATA; DIMENSIONS NTAX=2 NCHAR=5;\n"
        "FORMAT DATATYPE=RNA GAP=- MATCHCHAR=.;\nMATRIX\n'a b' ACGUA [note]\nc ..-.G\n;\nEND;"
    )
    assert gapped(msa) == ["ACGUA", "AC-UG"]


def test_nexus_blocks_wrapped_rows_and_ambiguity_sets(read):
    (msa,) = read(
        "#NEXUS [it's [nested]; a comment]\nbegin taxa; dimensions ntax=2; taxlabels a b; end;\n"
        "begin characters; dimensions nchar = 5;\nmatrix\na\nAC{AG}\n-T\nb ACGGT;\nend;\n"
        "begin distances; matrix a 0 b 1 0; end;\nbegin trees; tree t = [&U] (a,b); end;\n"
    )
    assert gapped(msa) == ["ACN-T", "ACGGT"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\ntwo", "\n'the two", "4 rows, but ntax is 3"),
        ("HLIV", "HLI", "has 63 columns, but nchar is 64"),
        ("nchar=64", "", "nchar"),
        ("ntax=3", "ntax=4", "3 rows, but ntax is 4"),
        ("interleave", "transpose", "transpose is not read"),
        ("matrix", "[ matrix", "truncated"),
    ],
)
def test_faulty_nexus(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(writers.nexus(NAMES, ROWS).replace(old, new, 1))


def test_stockholm_families_inserts_and_structure(read):
    first, second = read(
        "# STOCKHOLM 1.0\n#=GF ID alpha\na MKlE-W\n#=GR a SS HG-E-T\nb MK.EFW\n"
        "#=GC SS_cons CC.EEH\n//\n"
        "# STOCKHOLM 1.0\n#=GF AC RF00001\nc acgu\nd ac-u\n#=GC SS_cons <..>\n//\n"
    )
    assert (first.family, gapped(first)) == ("alpha", ["MKE-W", "MKEFW"])
    assert [row.sequence.structure for row in first.rows] == ["HHCEC", "CCEEH"]
    assert (second.family, gapped(second)) == ("RF00001", ["ACGU", "AC-U"])
    assert second.rows[0].sequence.structure is None


def test_balibase_core_blocks_and_structure(read):
    helix = (
        "<fitem><ftype>STRUCT</ftype><fstart>3</fstart><fstop>4</fstop><fnote>HELIX</fnote></fitem>"
    )
    text = writers.balibase("ab", ["-MKVL", "AMKVL"], core="-1 0 1 1 0")
    (msa,) = read(text.replace("<seq-data>", helix + "<seq-data>", 1))
    assert gapped(msa) == ["-mKVl", "amKVl"]
    assert [row.sequence.structure for row in msa.rows] == ["CCHH", None]


def test_xml_entities_are_never_expanded(read):
    text = writers.balibase(["&e;", "b"], ROWS[:2])
    with pytest.raises(InputError, match="entities"):
        read(text.replace("<macsim>", '<!DOCTYPE macsim [<!ENTITY e "a">]><macsim>'))


def test_balibase_xml_has_the_core_of_its_fasta(data):
    for path in sorted((data / "balibase3/RV11").iterdir())[:8]:
        other = data / "balibase3/all-fasta" / f"{path.stem}.fasta"
        assert read_references(path).fingerprint == read_references(other).fingerprint
        (msf,) = read_alignments(data / "balibase3/RV11-msf" / f"{path.stem}.msf")
        assert gapped(msf) == [row.upper() for row in gapped(read_alignments(path)[0])]


@pytest.mark.parametrize(
    "text",
    [
        "family,aligned_a,aligned_b\nf,-MKv,AMKl\n",
        'Pairs, by me;;\n;;\n"Aligned B";Family;ALIGNED_A\nAMKl;f;"\'-MKv"\n;;\n',
        "sep=;\nfamily;aligned_a;aligned_b;\n f ; -MKv ; AMKl ;\n",
        '\tfamily\taligned_a\taligned_b\tnote\n0\tf\t-MKv\tAMKl\t"two\nlines"\n# the end\n',
    ],
)
def test_pair_tables_from_spreadsheets(read, text):
    (msa,) = read(text)
    assert (msa.family, gapped(msa)) == ("f", ["-MKv", "AMKl"])


def test_each_row_of_a_table_without_families_is_one(read):
    assert [m.family for m in read("aligned_a,aligned_b\nA-,AC\nD-,DE\n")] == [
        "family#1",
        "family#2",
    ]


def test_case_in_a_table_is_judged_over_the_whole_file(tmp_path):
    header = "aligned_a,aligned_b\n"
    assert len(read_references(save(tmp_path, header + "mk-,mkv\nwy-,wyf\n")).pairs) == 2
    mixed = read_references(save(tmp_path, header + "mk-,mkv\nWY-,WYf\n"))
    assert len(mixed.pairs) == 1
    assert "Dropped 1 pair in which no residues are reliably aligned." in mixed.notes


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("f,MK-,MKV\nf,MK-,MKVL\n", "line 3: the rows differ in length"),
        ("f,MK-,MKV\nf,MK-", "line 3: the row has no aligned_b; the file may be truncated"),
        ("f,#NAME?,MKV\n", "line 2: a spreadsheet"),
        ("f,MK-,MKV\n,MK-,MKV\n", "line 3: the row has no family"),
        ("f,g,MK-,MKV\n", "line 2: the row has 4 cells"),
        ("", "no rows"),
    ],
)
def test_faulty_table_rows_are_placed(read, rows, message):
    with pytest.raises(InputError, match=message):
        read("family,aligned_a,aligned_b\n" + rows)


def test_a_missing_column_is_named(read):
    with pytest.raises(InputError, match="no column named aligned_b"):
        read("aligned_a,other\nMK,MK\n")
