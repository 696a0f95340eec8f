"""Is `align --study` after `--model all` as good as the best single choice?

A study gets some rows of a family, and up to 20 other members are then aligned in every way that it
offers. The studies hold nothing out, which spares their folds and leaves their choice as it is.
"""

import argparse
import tempfile
import warnings
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

import paramtune
from benchmarks.common import DATA, study
from paramtune.references.reading import read_alignments
from studies.profile_split import split

KNOWN_ROWS = 5, 10, 30
FEWEST_NEW, MOST_NEW = 4, 20
LONGEST = 200  # residues, on average
# The set of `profile_split`, and how the files' names begin.
SETS = [
    ("pfam", ""),
    ("rfam", ""),
    ("balibase", "BBS11"),
    ("balibase", ("BBS2", "BBS3")),
    ("homstrad", ""),
]
ADVICE = "align --study"


def families(files, known, each_set):
    """Of each set the first by a hash of their names, among those that `profile` has not seen."""
    for name, prefixes in SETS:
        paths = [path for path in files[name] if path.name.startswith(prefixes)]
        paths.sort(key=lambda path: zlib.crc32(path.name.encode()))
        found = [
            msa
            for path in paths
            for msa in read_alignments(path)
            if len(msa.rows) >= known + FEWEST_NEW
            and all((row.columns >= 0).all() for row in msa.rows)
            and np.mean([len(row.sequence) for row in msa.rows]) <= LONGEST
        ]
        yield from found[:each_set]


def accuracies(msa, known, trials, jobs):
    """Q of the other members, by method."""
    order = np.random.default_rng(zlib.crc32(msa.family.encode())).permutation(len(msa.rows))
    with tempfile.TemporaryDirectory() as folder:
        given, new = Path(folder, "known.afa"), Path(folder, "new.afa")
        write(msa.select(order[:known]), given)
        write(msa.select(order[known : known + MOST_NEW]), new)
        found = study(given, model="all", holdout=0, trials=trials, jobs=jobs)
        ways = {ADVICE: {"study": found}, "plain align": {}, "--add-to": {"add_to": given}}
        ways |= {model: {"study": found, "model": model} for model in found.methods["model"]}
        accuracy = {}
        for name, options in ways.items():
            aligned = Path(folder, "aligned.afa")
            paramtune.align_family(new, jobs=jobs, **options).write(aligned, force=True)
            accuracy[name] = paramtune.evaluate(new, aligned=aligned).recall
    choice = found.to_dict()["for_family"]
    print(f"{known:3} {msa.family:12} {choice['method']:12}", end="")
    print(*(f"{name} {accuracy[name]:.3f}" for name in [*ways][:3]), sep=", ", flush=True)
    return accuracy | {"winner on pairs": accuracy[found.model]}


def write(msa, path):
    """Residues outside the core are in lower case."""
    with path.open("w") as file:
        for number, row in enumerate(msa.rows):
            letters = np.full(msa.width, "-")
            for letter, column, core in zip(
                row.sequence.residues, row.columns, row.core, strict=True
            ):
                letters[column] = letter if core else letter.lower()
            file.write(f">row{number}\n{''.join(letters)}\n")


def main(sizes, each_set, trials, jobs):
    warnings.simplefilter("ignore", paramtune.ParamtuneWarning)
    files, lines = split(DATA)["held-out"], []
    for known in sizes:
        chosen = families(files, known, each_set)
        table = pd.DataFrame(accuracies(msa, known, trials, jobs) for msa in chosen)
        # A method that does not take RNA is no single choice for all families.
        choices = table.drop(columns=[ADVICE, "winner on pairs"])
        best = choices.dropna(axis=1).mean().idxmax()
        means = table[["plain align", "winner on pairs", ADVICE, best]].mean()
        cells = " | ".join(f"{mean:.3f}" for mean in means)
        lines.append(
            f"| {known} | {len(table)} | {cells} ({best}) | {choices.max(axis=1).mean():.3f} |"
        )
    print(
        "| Known rows | Families | Plain `align` | The winner on pairs | `align --study` "
        "| Best single choice | Each family's best, in hindsight |\n|---|---|---|---|---|---|---|",
        *lines,
        sep="\n",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--known", type=int, nargs="+", default=KNOWN_ROWS)
    parser.add_argument("--each-set", type=int, default=3, help="families")
    parser.add_argument("--trials", type=int, help="for each method; default: as a study's")
    parser.add_argument("--jobs", type=int)
    main(*vars(parser.parse_args()).values())
