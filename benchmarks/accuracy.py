"""Recall of each model and preset, with its defaults, on references that it was not tuned on."""

import paramtune
from benchmarks.common import BALIBASE, DATA, scop_folds

CHOICES = {
    "affine (BLOSUM62, 11/1)": {},
    **{f"preset {name}": {"preset": name} for name in ("close", "distant", "twilight")},
    "dont-care": {"model": "dont-care"},
    "pair-hmm": {"model": "pair-hmm"},
    "hmmsum": {"model": "hmmsum", "model_file": DATA / "hmmstr"},
    "posterior": {"model": "posterior"},
    "context": {"model": "context"},
    "distance": {"model": "distance"},
    "affine, local": {"mode": "local"},
    "affine, local, preset distant": {"mode": "local", "preset": "distant"},
    "anchors, local": {"model": "anchors"},
}


def main():
    sets = {
        "held-out SCOP folds": scop_folds(held_out=True),
        **{path.name: paramtune.read_references(path) for path in BALIBASE},
    }
    print("Recall (precision) on:", *(f"{name}, {len(r.pairs)} pairs;" for name, r in sets.items()))
    for label, choice in CHOICES.items():
        results = [paramtune.evaluate(references, **choice) for references in sets.values()]
        print(f"{label:<24}", *(f"{r.recall:.3f} ({r.precision:.3f})" for r in results), flush=True)


if __name__ == "__main__":
    main()
