"""`study --model all` as a whole process; run it again if it had to compile.

With `--beside CHECKOUT`, the release in that folder runs the same study, for the ratio of times.
"""

import argparse
from contextlib import chdir
from pathlib import Path

from benchmarks.common import DATA, run_study


def main(references, checkout, trials):
    arguments = [references.resolve(), "--model", "all", *(["--trials", trials] if trials else [])]
    run = run_study(*arguments)
    for method in run.result["methods"]:
        cells = [method[key] for key in ("train", "held_out_defaults", "held_out", "seconds")]
        cells += method.get("family", {}).values()
        print(f"{method['model']:16}", *(f"{value or 0:7.3f}" for value in cells))
    print(f"{run.result['trials']:,} trials in {run.seconds:.0f} s and {run.megabytes:.0f} MB")
    if checkout:
        with chdir(checkout):  # where `python -m` looks first
            other = run_study(*arguments, environment={"PYTHONPATH": str(Path.cwd())})
        print(f"{checkout}: {other.seconds:.0f} s; the ratio is {run.seconds / other.seconds:.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("references", type=Path, nargs="?", default=DATA / "pfam/fn3.sto")
    parser.add_argument("--beside", type=Path, metavar="CHECKOUT")
    parser.add_argument("--trials", type=int)
    main(*vars(parser.parse_args()).values())
