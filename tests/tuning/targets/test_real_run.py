import re
import shutil

import pytest

import paramtune
from tests.datasets import write_one_family
from tests.other_aligners import require, run_script


def hits(tool, text, a, others, folder):
    """By the number of the second sequence: the two starts, and the two rows."""
    if tool == "blastp":
        text = f"{text.rstrip()} -outfmt '6 sseqid qstart sstart qseq sseq'"
        return {
            int(k[1:]): r
            for k, *r in map(str.split, run_script(tool, text, a, others, folder).splitlines())
        }
    lines = map(str.split, run_script(tool, text, a, others, folder).splitlines())
    return {int(fields[1][1:]): fields[4:] for fields in lines}


@pytest.mark.slow
@pytest.mark.parametrize("tool", ["blastp", "mmseqs2"])
def test_the_stated_recall_is_what_the_exported_command_finds(families, workdir, tool):
    require(tool)
    test = write_one_family(workdir / "distant.fasta", members=3, length=50)
    params = {"gap_open": [6, 7], "gap_extend": 2}
    study = paramtune.study(families, test=test, tool=tool, params=params, jobs=1)
    made, pairs, shares = (
        paramtune.export(study, to=tool),
        paramtune.read_references(test).pairs,
        [],
    )
    for query in {pair.a.residues for pair in pairs}:
        own = [pair for pair in pairs if pair.a.residues == query]
        found = hits(tool, made.text, query, [pair.b.residues for pair in own], workdir)
        for number, pair in enumerate(own):
            i, j, top, bottom = found[number]
            i, j, right = int(i) - 1, int(j) - 1, 0
            for x, y in zip(top, bottom, strict=True):
                right += "-" not in x + y and pair.core_partner[i] == j
                i, j = i + (x != "-"), j + (y != "-")
            shares.append(right / pair.core_pairs)
    assert 0 < made.measured["tuned"] == pytest.approx(sum(shares) / 3)
    assert made.measured["missed"] == 0
    assert f"running {tool} on 3 held-out pairs" in " ".join(made.notes)


@pytest.mark.slow
def test_an_export_says_when_nothing_was_measured(families, workdir, monkeypatch):
    shutil.copytree(families, "own")
    study = paramtune.study("own", tool="blastp", jobs=1)
    if shutil.which("blastp"):
        shutil.rmtree("own")
        assert re.search(
            "not measured: .*--references", paramtune.export(study, to="blastp").notes[2]
        )
    monkeypatch.setenv("PATH", "")
    made = paramtune.export(study, to="blastp")
    assert (made.exact, made.measured) == (True, None)
    assert "not measured: blastp is not installed; install it with: apt" in " ".join(made.notes)
