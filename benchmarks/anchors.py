"""`anchors` against our own single-pair Smith-Waterman, on the 21 families of the anchor paper."""

import os
import time
from pathlib import Path

import numpy as np

from paramtune.models.affine import Affine
from paramtune.models.base import Setup
from paramtune.references.derived import leave_one_out
from studies.papers.anchors import METHODS, paper_references

# From studies/smith-waterman.toml: the data and the objective that gave `anchors` its defaults.
TUNED = {"matrix": "GONNET", "gap_open": 13, "gap_extend": 0.2, "bias": 1.2}
COMPARED = METHODS | {"Smith-Waterman, tuned": (Affine, TUNED)}


def measure(method, pairs, repeats=5):
    """Recall, precision and the microseconds that `align` takes for a pair."""
    model = method[0](Setup("local"))
    values, seconds = model.complete(method[1]), []
    for _ in range(repeats):
        start = time.process_time()
        alignments = [model.align(pair.a, pair.b, values) for pair in pairs]
        seconds.append(time.process_time() - start)
    counts = [pair.count(one.partner) for pair, one in zip(pairs, alignments, strict=True)]
    found, claimed = np.transpose(counts)
    recall = np.mean(found / [pair.core_pairs for pair in pairs])
    return recall, np.mean(found / claimed.clip(1)), 1e6 * min(seconds) / len(pairs)


def main():
    references = paper_references(Path(os.environ["PARAMTUNE_DATA"]))
    print("| Task | Pairs | Method | Recall | Precision | µs a pair | Speed-up |")
    print("|---|---|---|---|---|---|---|")
    for task, pairs in ("Sequences", references.pairs), ("Profiles", leave_one_out(references)):
        results = {name: measure(method, pairs) for name, method in COMPARED.items()}
        for name, (recall, precision, micros) in results.items():
            print(
                f"| {task} | {len(pairs)} | {name} | {recall:.3f} | {precision:.3f} "
                f"| {micros:.0f} | {results['Smith-Waterman'][2] / micros:.2f} |"
            )


if __name__ == "__main__":
    main()
