"""Whole processes: `align --each` on HOMSTRAD beside L-INS-i, and the start of one small family.

    python -m benchmarks.many_families each [--every N]
    python -m benchmarks.many_families start OTHER_CHECKOUT

Run it alone. L-INS-i gets one process for each core, which suits small families best.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import paramtune
from benchmarks.common import DATA

ALIGN = sys.executable, "-m", "paramtune", "align"
LINSI = "mafft", "--localpair", "--maxiterate", "1000", "--anysymbol", "--quiet"
HERE = Path(__file__).parents[1]


def process(command, folder, checkout=HERE):
    """Its seconds and megabytes."""
    variables = os.environ | {"PYTHONPATH": str(checkout), "PARAMTUNE_CACHE": str(folder / "cache")}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, env=variables, **quiet) as child:
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, command
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def unaligned(source, folder, most=None):
    path = folder / f"{source.stem}.fa"
    sequences = paramtune.read_sequences(source)[:most]
    path.write_text("".join(f">{each.name}\n{each.residues}\n" for each in sequences))
    return path


def each(folder, every):
    files = [unaligned(path, folder) for path in sorted(DATA.glob("homstrad/*"))[::every]]
    process([*ALIGN, "--each", *files[:20], "-o", "warm"], folder)
    ours, megabytes = process([*ALIGN, "--each", *files, "-o", "out"], folder)
    start = time.perf_counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda path: process([*LINSI, path], folder), files))
    theirs = time.perf_counter() - start
    print(f"{len(files):,} families: paramtune {ours:.1f} s and {megabytes:.0f} MB,", end=" ")
    print(f"L-INS-i {theirs:.1f} s, which is {theirs / ours:.1f} times as long")


def start(folder, other, runs=9):
    for name in "rrm", "sermam":
        command = *ALIGN, unaligned(DATA / f"homstrad/{name}.ali", folder, 8)
        times = [[process(command, folder, at)[0] for at in (HERE, other)] for _ in range(1 + runs)]
        ours, theirs = map(median, zip(*times[1:], strict=True))  # the first run may compile
        print(f"Eight of {name}: {ours:.2f} s here, {theirs:.2f} s there: {ours / theirs:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=("each", "start"))
    parser.add_argument("other", nargs="?", type=lambda text: Path(text).resolve())
    parser.add_argument("--every", type=int, default=1, help="take every Nth family")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if given.part == "each":
            each(Path(scratch), given.every)
        else:
            start(Path(scratch), given.other or HERE)
