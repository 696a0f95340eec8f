import re

import pytest

import paramtune
from tests.datasets import write_fasta
from tests.genes import SENSE, descendants, other_strand


@pytest.fixture
def genes():
    return [f"ATG{each}TAA" for each in descendants(SENSE)]


def test_a_reversed_sequence_is_named_and_can_be_turned(cli, workdir):
    rows = descendants("ACGT", length=200)
    path = write_fasta(workdir / "s.fa", [*rows[:4], other_strand(rows[4])])
    ran = cli("align", path, "--json")
    assert (ran.json["outliers"], ran.json["reversed"]) == (["s_4"], [])
    assert re.search("s_4 .*--adjust-direction", ran.err)
    turned = cli("align", path, "--adjust-direction", "--json").json
    assert (turned["outliers"], turned["reversed"]) == ([], ["s_4"])
    assert turned["rows"] == paramtune.align_family(rows).rows


def test_a_reversed_sequence_that_shares_no_kmer_is_turned_too():
    rows = descendants("ACGT", length=200, change=0.05)
    far = "".join(other_strand(base) if k % 5 == 0 else base for k, base in enumerate(rows[0]))
    family = paramtune.align_family([*rows, other_strand(far)], adjust_direction=True)
    assert (family.reversed, family[-1].replace("-", "")) == (["sequence6"], far)


def test_a_pair_on_opposite_strands_gets_a_warning():
    a, b = descendants("ACGT", 2, 200, change=0.05)
    with pytest.warns(paramtune.ParamtuneWarning, match="b seems to be on the other strand"):
        paramtune.align(a, other_strand(b))


def test_codons_stay_whole_and_a_note_points_to_them(cli, workdir, genes):
    path = write_fasta(workdir / "g.fa", genes)
    assert "--codons" in cli("align", path).err
    ran = cli("align", path, "--codons", "--json")
    rows = ran.json["rows"]
    assert [row.replace("-", "") for row in rows] == genes
    assert all(re.fullmatch("([ACGT]{3}|---)+TAA", row) and "-" in row for row in rows)
    assert len(ran.json["confidence"]) == len(rows[0])
    assert "Warning" not in ran.err


def test_flawed_and_reversed_genes_are_named_and_lose_no_base(cli, workdir, genes):
    stopped, short = genes[0][:30] + "TGA" + genes[0][33:], genes[1][:-4]
    path = write_fasta(workdir / "g.fa", [stopped, short, *genes[2:4], other_strand(genes[4])])
    assert cli("align", path, "--codons", "--json").json["outlier_reasons"] == {"g_4": "reversed"}
    ran = cli("align", path, "--codons", "--adjust-direction", "--json")
    assert [row.replace("-", "") for row in ran.json["rows"]] == [stopped, short, *genes[2:]]
    assert re.search("stop codon lies within g_0,.*\n.*length of g_1 is", ran.err)
    assert (
        "within"
        not in cli("align", path, "--codons", "--adjust-direction", "--genetic-code", 4).err
    )


def test_genes_among_proteins_are_refused_by_name(cli, workdir, genes):
    proteins = descendants("ACDEFGHIKLMNPQRSTVWY", 3)
    mixed = write_fasta(workdir / "m.fa", [*proteins, genes[0]])
    apart = write_fasta(workdir / "p.fa", proteins[:1]), write_fasta(workdir / "g.fa", genes[:1])
    for files, name in ([mixed], "m_3"), (apart, "g_0"):
        ran = cli("align", *files)
        assert (ran.status, f"nucleotides ({name})" in ran.err) == (2, True)
    forced = cli("align", mixed, "--alphabet", "protein", "--json").json
    assert forced["outlier_reasons"] == {"m_3": "other alphabet"}


@pytest.mark.filterwarnings("ignore::paramtune.ParamtuneWarning")
def test_a_peptide_or_a_repeat_of_ala_and_thr_is_no_gene():
    assert len(paramtune.align_family(["MKVLAWHEEIFPQ", "GATTACA", "AAT" * 20])) == 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"genetic_code": 2}, "add --codons"),
        ({"codons": True, "genetic_code": 7}, "unknown genetic code"),
        ({"codons": True}, "not proteins"),
    ],
)
def test_bad_requests_for_codons_are_named(options, cause):
    with pytest.raises(paramtune.InputError, match=cause):
        paramtune.align_family(["MKVLAWHEEIFPQ"] * 3, **options)
