"""A study of all methods also answers how to align a whole family."""

import re
import shlex
import shutil

import numpy as np
import pytest

import paramtune
from paramtune.tuning import methods
from tests.datasets import write_fasta, write_one_family

PROGRAMS = ("mafft",) if shutil.which("mafft") else ()


def use(monkeypatch, *names):
    monkeypatch.setattr(methods, "MODEL_NAMES", ("affine", "consistency", *names))


def compare_all(references, *models, **settings):
    settings = {"trials": 2, "matrix": "BLOSUM62", "jobs": 1, **settings}
    return paramtune.study(references, model=["all", *models], **settings)


def known_and_new(folder, known, new):
    rows = write_one_family(folder / "all.fasta", known + new, length=50).read_text().split()[1::2]
    return write_fasta(folder / "known.afa", rows[:known]), write_fasta(
        folder / "new.afa", rows[known:]
    )


def delivered(reference, **options):
    paramtune.align_family(reference, jobs=1, **options).write("out.afa", force=True)
    return paramtune.evaluate(reference, aligned="out.afa").recall


@pytest.mark.slow
def test_the_table_holds_what_align_delivers(workdir, monkeypatch):
    use(monkeypatch, "profile", *PROGRAMS)
    known, new = known_and_new(workdir, 6, 6)
    study = compare_all(known, test=new, matrix=None, trials=1)
    table, choice = study.methods.set_index("model"), study.to_dict()["for_family"]
    assert {"affine", "affine+learned", "consistency", "profile", *PROGRAMS} == {*table.index}
    for model, accuracy in table["family_held_out"].items():
        assert accuracy == pytest.approx(delivered(new, study=study, model=model)), model
    options = {
        "plain align": {},
        "--add-to": {"add_to": known},
        "L-INS-i": {"model": "mafft", "params": {"strategy": "L-INS-i"}},
    }
    assert len(choice["untuned"]) == 2 + len(PROGRAMS)
    for name, accuracy in choice["untuned"].items():
        assert accuracy["held_out"] == pytest.approx(delivered(new, **options[name])), name
    assert choice["held_out"]["tuned"] == pytest.approx(delivered(new, study=study.name))
    assert choice["held_out"]["baseline"] == pytest.approx(delivered(new))
    assert choice["held_out"]["gain"] != 0
    assert f"on 15 pairs: plain align {choice['held_out']['baseline']:.3f}, " in str(study)
    page = paramtune.report(study).write("page.html").read_text()
    assert re.search(r">Family<.*?>Use .*?plain align \d", page, re.DOTALL)


def oracle(*references):
    """A family model that knows these references by heart."""
    rows = {
        row.replace("-", "").upper(): row.upper()
        for path in references
        for row in path.read_text().split()[1::2]
    }

    class Oracle(paramtune.Model):
        name = "oracle"

        def declare(self):
            return []

        def align_family(self, sequences, values):
            return [rows.get(each.residues, each.residues) for each in sequences]  # or shuffled

    return Oracle


def test_five_rows_decide_nothing_so_they_are_used(workdir, monkeypatch):
    use(monkeypatch, "profile")
    known, new = known_and_new(workdir, 5, 4)
    study = compare_all(known, oracle(known))
    summary = str(study)
    assert study.model == "oracle"
    assert "cannot decide" in study.to_dict()["for_family"]["verdict"]
    assert "About 30 rows" in study.verdict
    assert "10 protein pairs" in summary
    assert "Used 4 pairs for training" in summary
    pair, _, family = map(shlex.split, summary.splitlines()[-3:])
    assert pair[-2:] == ["--model", "profile"]
    assert family == ["paramtune", "align", "new_members.fasta", "--study", study.name]
    known.rename("moved.afa")
    ours, added = (
        paramtune.align_family(new, study=study.name),
        paramtune.align_family(new, add_to="moved.afa"),
    )
    letters = np.array([[*row] for row in added.rows[5:]])
    assert ours.rows == ["".join(row) for row in letters[:, (letters != "-").any(axis=0)]]
    assert ours.names == added.names[5:]
    strangers = write_one_family(workdir / "strangers.fasta", 4, seed=1)
    with pytest.warns(paramtune.ParamtuneWarning, match="another family"):
        unguided = paramtune.align_family(strangers, study=study)
    assert unguided.to_dict() == paramtune.align_family(strangers).to_dict()


@pytest.fixture(scope="module")
def distant(tmp_path_factory):
    """Families whose references no aligner can find: each row is shifted against the last."""
    folder, rng = tmp_path_factory.mktemp("shifted"), np.random.default_rng(0)
    for number in range(16):
        letters = ("".join(rng.choice([*"ACDEFGHIKLMNPQRSTVWY"], 30)) for _ in range(3))
        write_fasta(
            folder / f"{number}.afa",
            [f"{'-' * 9 * k}{row:-<{48 - 9 * k}}" for k, row in enumerate(letters)],
        )
    return folder


@pytest.mark.filterwarnings("ignore:.* unrelated")
def test_a_method_that_proves_better_in_training_is_chosen(distant, monkeypatch):
    use(monkeypatch)
    study = compare_all(distant, oracle(*distant.iterdir()), holdout=0.4, trials=1)
    choice = study.to_dict()["for_family"]
    assert (choice["method"], choice["general"], choice["needed"]) == (
        "oracle",
        "plain align",
        None,
    )
    assert "Gain: oracle beats plain align" in choice["verdict"]
    assert delivered(distant / "0.afa", study=study) == 1
    assert choice["verdict"] in paramtune.report(study).write().read_text("utf-8")


def test_without_a_comparison_the_advice_is_what_is_best_in_general(workdir):
    known, _ = known_and_new(workdir, 5, 0)
    last = shlex.split(str(paramtune.study(known, trials=2)).splitlines()[-1])
    assert last == ["paramtune", "align", "new_members.fasta", "--add-to", str(known)]


@pytest.mark.parametrize("rows", [["MKVLAWHEEGP"] * 4, ["MKVLAWHEEGP", "MRVL-WHDEGP"]])
def test_the_least_reference_gets_an_answer(workdir, monkeypatch, rows):
    use(monkeypatch)
    study = compare_all(write_fasta(workdir / "least.afa", rows), alphabet="protein")
    assert "Use plain align, which is best in general" in str(study)
