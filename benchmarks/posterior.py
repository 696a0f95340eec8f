"""Posterior decoding: lanes against one parameter set at a time, and the dense forward-backward."""

import os
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.kernel import shortest
from paramtune.dp.posterior.partition import forward_backward, uniform_gaps
from paramtune.models.base import Model, Setup
from paramtune.models.posterior import Posterior
from paramtune.references.reading import read_references

SETS = 32
PAIRS = 12
LENGTHS = ((50, 150), (200, 300), (400, 700))


def one_at_a_time(model, pairs, batch):
    return [model.evaluate(pairs, [values]) for values in batch]


def main():
    homstrad = Path(os.environ["PARAMTUNE_DATA"]) / "homstrad"
    everything = read_references(homstrad, pairs_per_family=1).pairs
    model = Posterior(Setup())
    batch = [model.complete({"gap_open": h}) for h in np.linspace(14, 30, SETS)]
    print(
        "10⁹ cells a second on one core. Scalar kernels: `align` less its trace and confidence.\n"
    )
    print("| Residues | `align` | Scalar kernels | Lanes | Over `align` | Over scalar kernels |")
    print("|---|---|---|---|---|---|")
    for low, high in LENGTHS:
        pairs = [pair for pair in everything if low**2 <= pair.cells <= high**2][:PAIRS]
        cells = SETS * sum(pair.cells for pair in pairs) / 1e9
        scalar = cells / shortest(partial(one_at_a_time, model, pairs, batch))
        lanes = cells / shortest(partial(model.evaluate, pairs, batch))
        whole = cells / shortest(partial(Model.evaluate, model, pairs, batch))
        print(
            f"| {low} to {high} | {whole:.3f} | {scalar:.3f} | {lanes:.3f} "
            f"| {lanes / whole:.1f} | {lanes / scalar:.1f} |"
        )

    scores = np.random.default_rng(0).normal(-0.2, 0.4, (300, 300)) + np.eye(300)
    gaps = uniform_gaps(300, 4, 0.3)
    print("\n| Simulated 300 × 300 scores | ms |\n|---|---|")
    for label, gradient in ("Pair probabilities", False), ("With the gaps' gradient", True):
        job = partial(forward_backward, scores, gaps, gaps, gradient=gradient)
        print(f"| {label} | {1e3 * shortest(job, 50):.2f} |")


if __name__ == "__main__":
    main()
