"""What is frozen of the release that wrote format 1."""

from pathlib import Path

from tests.datasets import write_families, write_fasta, write_one_family
from tests.stored.freeze import answer, half_study

STUDY_FILE = """\
version = 1
references = ["families"]
model = "affine"
matrix = "own.mat"
holdout = 0.5

[params]
gap_open = "6:14:4"
gap_extend = [0.5, 1]
"""
STUDIES = {
    "families": "families --trials 64",
    "one-family": "family.fasta --pairs-per-family 40 --trials 32",
    "folds": "families --folds 3 --trials 32",
    "two-models": "families --model affine --model dont-care --trials 32",
    "file": "--config study.toml",
    "context": "families --model context --trials 4",
    "own-weights": "families --model context --model-file model.npz --trials 4",
    "profile": "family.fasta --model profile --pairs-per-family 10 --trials 4",
    "sqlite": "families --trials 32 --storage studies.db",
}
HALF = "families --trials 192 --name half"
TRAINING = "--set networks=1 --set steps=20"


def commands():
    """Those whose answers are kept. Each starts from the stored files."""
    for name, arguments in STUDIES.items():
        storage = " --storage studies.db" if name == "sqlite" else ""
        profile = " --profile family.fasta" if name == "profile" else ""
        yield f"study {arguments} --name {name}"
        yield f"align pair.fasta --study {name}{storage}{profile}"
    yield f"study {HALF}"
    yield "study families --trials 96 --name families"
    yield "study families --folds 3 --trials 48 --name folds"
    yield "study family.fasta --pairs-per-family 40 --trials 64 --name one-family"
    yield "study families --model context --trials 6 --name context"
    yield "study family.fasta --model profile --pairs-per-family 10 --trials 6 --name profile"
    yield "align pair.fasta --study half"
    yield "align pair.fasta --model context --model-file model.npz"
    yield "evaluate family.fasta --study families"
    yield "subopt pair.fasta --max-distance 6 --sample 2 --zuker 2 --robustness --entropy"
    yield "list"
    yield "report families --csv tables"
    yield "export families --to biopython"
    yield "export families --to parasail --references families"
    yield "export file --to json"
    yield "train families --model pair-hmm"
    yield f"train families --output new.npz {TRAINING}"
    yield "fetch PF00001 --cache cache"


def write_stored():
    write_families(Path("families"))
    rows = write_one_family(Path("family.fasta")).read_text().split()[1::2]
    write_fasta(Path("pair.fasta"), [row.replace("-", "") for row in rows[:2]])
    Path("cache").mkdir()
    Path("cache/PF00001.sto").write_text("# STOCKHOLM 1.0\na MKVL\nb MRVL\n//\n")
    letters = "ACDEFGHIKLMNPQRSTVWY"
    scores = (f"{x} " + " ".join("6" if x == y else "-1" for y in letters) for x in letters)
    Path("own.mat").write_text("\n".join(["  " + " ".join(letters), *scores, ""]))
    Path("study.toml").write_text(STUDY_FILE)
    answer(f"train families --output model.npz {TRAINING}")
    for name, arguments in STUDIES.items():
        answer(f"study {arguments} --name {name}")
    half_study("families", trials=192, name="half")
    answer("export file --to json --output export.json")
