"""`align --study` and `list` as whole processes, with one study in the journal and with 50.

Each study is a copy of one default study of Pfam's fn3. The runs alternate, and the shortest of
each kind counts.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import paramtune
from benchmarks.common import DATA
from paramtune.tuning.result import Result
from paramtune.tuning.storage.opening import open_storage
from paramtune.tuning.storage.trial_log import TrialLog

STUDIES, REPEATS = 50, 3


def copy_study(result, path, count):
    with open_storage(path, create=True) as storage:
        for number in range(count):
            trial_log = TrialLog.begin(storage, f"study{number}", result.record)
            trial_log.add(result.trials)
            trial_log.conclude(result.outcome)


def seconds(*arguments):
    """Elapsed, and of the processor."""
    start, before = time.perf_counter(), sum(os.times()[2:4])
    command = sys.executable, "-m", "paramtune", *map(str, arguments)
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - before


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (pair := folder / "pair.fasta").write_text(">a\nMKVLAAGIVGLLLAQ\n>b\nMKVAAGIVALLAQ\n")
        paramtune.study(DATA / "pfam/fn3.sto", name="fn3", storage=folder / "original")
        with open_storage(folder / "original") as storage:
            result = Result.read(storage, "fn3")
        journals = [folder / "one", folder / "many"]
        for path, count in zip(journals, (1, STUDIES), strict=True):
            copy_study(result, path, count)
        print(f"{len(result.trials)} trials a study; {journals[1].stat().st_size / 1e6:.0f} MB")
        for command in ("align", pair, "--study", "study0"), ("list",):
            runs = [[seconds(*command, "--storage", j) for j in journals] for _ in range(REPEATS)]
            for kind, (one, many) in zip(("elapsed", "CPU"), np.min(runs, axis=0).T, strict=True):
                print(f"{command[0]}, {kind}: {one:.2f} s and {many:.2f} s, {many / one:.2f} times")


if __name__ == "__main__":
    main()
