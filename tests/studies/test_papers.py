import re

import numpy as np
import pytest

from paramtune.sequences.pair import Pair
from studies.papers import __main__ as command
from studies.papers import planted, subopt
from studies.papers.anchors import FAMILIES
from studies.papers.run import p_value
from tests.families import msa_of
from tests.hmmstr_files import random_matrices, write_folder

pytestmark = pytest.mark.slow

TABLES = {
    "fold-recognition": 1,
    "planted": 1,
    "anchors": 2,
    "subopt": 5,
    "pair-hmm": 1,
    "hmmsum": 2,
}


@pytest.fixture(scope="module")
def miniature(tmp_path_factory):
    """Simulated families under the names of the real data."""
    data, random = tmp_path_factory.mktemp("data"), np.random.default_rng(0)

    def family(names=("1ihvA", "1pht"), letters="ACDEFGHIKLMNPQRSTVWY"):
        ancestor, *others = random.choice(list(letters), (1 + len(names), 24))
        rows = ("".join(np.where(random.random(24) < 0.3, other, ancestor)) for other in others)
        return [
            f">{name}\n{row[:4].lower()}{row[4:]}\n" for name, row in zip(names, rows, strict=True)
        ]

    def write(path, records):
        (data / path).parent.mkdir(parents=True, exist_ok=True)
        (data / path).write_text("".join(records))

    for name in sorted({*FAMILIES.split(), *subopt.FAMILIES.split()}):
        write(f"balibase2/{name}_ref1.fasta", family())
    for number in range(12):
        write(f"balibase3/RV11/{number}.fasta", family())
    write("homstrad/one.fasta", [">a\nWKCADLLV\n>b\nWRSGDIMI\n"])
    write("rfam/tRNA.fasta", family(letters="ACGU"))
    probes, folds = zip(*(family((f"p{n}", f"f{n}")) for n in range(8)), strict=True)
    write("scop40/fold-recognition/probes.fasta", probes)
    write("scop40/fold-recognition/folds.fasta", folds)
    write(
        "scop40/fold-recognition/truth.tsv", ["probe\tfold\n", *(f"p{n}\tf{n}\n" for n in range(8))]
    )
    (data / "hmmstr").mkdir()
    write_folder(data / "hmmstr", random_matrices(3))
    return data


@pytest.mark.parametrize("name", command.EXPERIMENTS)
def test_every_experiment_prints_whole_tables(name, miniature, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PARAMTUNE_DATA", str(miniature))
    monkeypatch.setattr(planted, "PAIRS", 4)
    monkeypatch.setattr(subopt, "ALPHAS", [2, 14])
    monkeypatch.setattr(subopt, "BETAS", [2, 4])
    command.main([name, "--output", str(tmp_path), "--jobs", "1", "--trials", "2"])
    printed = capsys.readouterr().out
    tables = re.findall(r"(?:^\|.*\n)+", printed, re.MULTILINE)
    assert len(tables) == TABLES[name]
    assert all(len({line.count("|") for line in table.splitlines()}) == 1 for table in tables)
    assert "nan" not in printed
    assert len(list(tmp_path.glob("*.png"))) == (name in ("subopt", "pair-hmm"))
    if name == "fold-recognition":  # each probe is 50% identical to its fold, and so ranks it first
        assert "| 2.4, 0.15, 2.6, 0.18, 0.2 | 1.000 | 8 | 0 | 0 |" in printed


def test_only_the_planted_segments_are_paired_and_half_of_them_is_redrawn():
    random = np.random.default_rng(0)
    pairs = [Pair.from_rows("", *msa_of(*planted.planted_pair(random)).rows) for _ in range(50)]
    assert all(60 <= pair.core_pairs <= 120 for pair in pairs)
    assert all(40 <= len(pair.a) - pair.core_pairs <= 240 for pair in pairs)
    assert np.mean([pair.identity for pair in pairs]) == pytest.approx(0.53, abs=0.03)


def test_p_values_are_two_sided_and_leave_out_ties():
    assert p_value([1, 2, 3, 4, 5, 0], [0] * 6) == f"{2 / 2**5:.3f}"
    assert p_value([0.1 + 0.2], [0.3]) == "–"


def test_an_unknown_experiment_is_answered_with_the_names(capsys):
    with pytest.raises(SystemExit):
        command.main(["fold"])
    assert "choose from fold-recognition, planted" in capsys.readouterr().err
