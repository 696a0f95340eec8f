"""A default study of 100 unaligned sequences, against one of their reference, as whole processes.

python -m benchmarks.inferred_time [RUNS]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import DATA, run_study
from paramtune.references.reading import read_alignments
from studies import evolved
from tests.datasets import gapped, write_fasta

MEMBERS = 100


def families():
    yield "simulated", evolved.evolved(evolved.conditions("protein", 35, [7])[1], MEMBERS)
    for path in *sorted(DATA.glob("pfam/*")), *sorted(DATA.glob("balibase3/all-fasta/BBS3*")):
        (msa,) = read_alignments(path)
        if len(msa.rows) >= 0.9 * MEMBERS and all((row.columns >= 0).all() for row in msa.rows):
            yield msa.family, [gapped(row, msa.width) for row in msa.rows[:MEMBERS]]


def main(runs):
    for (name, rows), _ in zip(families(), range(4), strict=False):
        with tempfile.TemporaryDirectory() as folder:
            members = [row.replace("-", "").upper() for row in rows]
            files = [
                write_fasta(Path(folder, f"{n}.fasta"), r) for n, r in enumerate([rows, members])
            ]
            seconds = np.min([[run_study(f).seconds for f in files] for _ in range(runs)], axis=0)
        print(
            f"{name}, {len(rows)} sequences of {np.mean([*map(len, members)]):.0f}: reference "
            f"{seconds[0]:.1f} s, unaligned {seconds[1]:.1f} s, "
            f"ratio {seconds[1] / seconds[0]:.2f}",
            flush=True,
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 2)
