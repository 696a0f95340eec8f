"""What the benchmarks of whole studies share."""

import json
import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

import numpy as np

import paramtune
from studies.scop_split import data_folder, is_held_out

DATA = data_folder()
BALIBASE = DATA / "balibase3/RV11", DATA / "balibase3/RV12"
SCOP = DATA / "scop40/pairs.tsv.gz"


class Run(NamedTuple):
    result: dict
    seconds: float
    megabytes: float


def run_study(*arguments, environment=None):
    """A whole process in a fresh folder: start, reading, search, storage and statistics."""
    command = sys.executable, "-m", "paramtune", "study", *map(str, arguments), "--json"
    with tempfile.TemporaryDirectory() as folder:
        variables = os.environ | {"PARAMTUNE_STORAGE": f"{folder}/journal"} | (environment or {})
        start = time.perf_counter()
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=variables
        ) as process:
            printed = process.stdout.read()
            usage = os.wait4(process.pid, 0)[2]
        return Run(json.loads(printed), time.perf_counter() - start, usage.ru_maxrss / 1024)


def study(*references, **settings):
    with tempfile.TemporaryDirectory() as folder:
        return paramtune.study(*references, **settings, storage=f"{folder}/journal")


def scop_folds(*, held_out, **sampling):
    """The training or the test set of the project's split of SCOP."""
    everything = paramtune.read_references(SCOP, **sampling)
    return everything.only(fold for fold in everything.families if is_held_out(fold) == held_out)


def first_pairs(references, count):
    """The first families that together hold about this many pairs, and the other families."""
    cut = references.families.index(references.pairs[count].family)
    return references.only(references.families[:cut]), references.only(references.families[cut:])


def family_halves():
    """Two halves of each family's sequences, with 15 to 60 pairs under 40% identity in each."""
    files = [*sorted(DATA.glob("balibase3/all-fasta/BB[123]*")), DATA / "pfam"]
    references = paramtune.read_references(files, pairs_per_family=60, max_identity=0.4)
    rng = np.random.default_rng(0)
    for msa in references.alignments:
        rows = np.array_split(rng.permutation(len(msa.rows)), 2)
        train, test = (references.with_alignments([msa.select(half)]) for half in rows)
        if min(len(train.pairs), len(test.pairs)) >= 15:
            yield train, test
