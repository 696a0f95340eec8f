"""`study fn3.sto --model all` as a whole process; run it again if it had to compile."""

from benchmarks.common import DATA, run_study


def main():
    run = run_study(DATA / "pfam/fn3.sto", "--model", "all")
    for method in run.result["methods"]:
        figures = (method[key] for key in ("train", "held_out_defaults", "held_out", "seconds"))
        print(f"{method['model']:16}", *(f"{figure:7.3f}" for figure in figures))
    print(f"{run.result['trials']:,} trials in {run.seconds:.0f} s and {run.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
