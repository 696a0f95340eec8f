"""What default studies cost, how that grows, and how much of it is sampler and storage."""

import time
from unittest.mock import patch

import paramtune
from benchmarks.common import DATA, SCOP, first_pairs, run_study, scop_folds, study
from paramtune.tuning.search.evaluator import Evaluator
from paramtune.tuning.search.loop import Search

PAIRS = 1000


def timed(owner, method, totals):
    original = getattr(owner, method)

    def wrapper(*arguments, **options):
        start = time.perf_counter()
        try:
            return original(*arguments, **options)
        finally:
            totals.append(time.perf_counter() - start)

    return patch.object(owner, method, wrapper)


def overhead(label, references):
    """All of a search that is not measuring is the sampler, the shrinkage and the storage."""
    study(references, holdout=0, trials=32)
    searching, measuring, start = [], [], time.perf_counter()
    with timed(Search, "run", searching), timed(Evaluator, "__call__", measuring):
        trials = len(study(references, holdout=0).trials)
    whole = time.perf_counter() - start
    serial = sum(searching) - sum(measuring[:-1])  # the last one measures the baseline
    print(
        f"{label}, {len(references.pairs):,} pairs, {trials} trials: {whole:.2f} s without "
        f"start-up; sampler and storage {serial:.2f} s, {serial / whole:.0%}"
    )


def whole_process(label, *arguments):
    run = run_study(*arguments)
    result = run.result
    print(
        f"{label}: {result['train']['pairs']:,} training pairs, {result['trials']:,} trials, "
        f"{run.seconds:.1f} s, {run.megabytes:.0f} MB"
    )


def main():
    homstrad = paramtune.read_references(DATA / "homstrad", pairs_per_family=1)
    overhead("HOMSTRAD", first_pairs(homstrad, PAIRS)[0])
    overhead("SCOP", first_pairs(scop_folds(held_out=False, pairs_per_family=10), PAIRS)[0])
    family = DATA / "pfam/Pkinase.sto"
    run_study(family, "--trials", 32)  # compiles
    whole_process("Pkinase", family)
    whole_process("A tenth of SCOP", SCOP, "--pairs-per-family", 8)
    whole_process("All of SCOP", SCOP, "--pairs-per-family", 0)
    whole_process("A tenth, ten times the trials", SCOP, "--pairs-per-family", 8, "--trials", 3840)


if __name__ == "__main__":
    main()
