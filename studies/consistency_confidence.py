"""Fit the curve that turns the evidence for a column of `consistency` into its confidence.

    python -m studies.consistency_confidence $CONTEXT_DATA/validation

It learns from the families that the training of `context` held out, and from BAliBASE RV11. Every
residue pair that shares a column counts, inside the core or not.
"""

import sys

import numpy as np
from scipy.optimize import minimize

import paramtune
from paramtune.models.base import Setup, members_by_family
from paramtune.models.consistency.assembly import distinct
from paramtune.models.consistency.confidence import chances
from paramtune.models.consistency.core import Core
from paramtune.models.consistency.model import Consistency
from paramtune.models.consistency.sources.base import offsets
from paramtune.models.consistency.work import Work
from studies.scop_split import data_folder


def training_families(validation):
    for path in validation, data_folder() / "balibase3/RV11":
        references = paramtune.read_references(path, max_identity=0.4)
        for name, members in members_by_family(list(references.pairs)).items():
            if len(members) > 2:
                yield distinct(members), [pair for pair in references.pairs if pair.family == name]


def observed(model, sequences, pairs):
    """The residues' columns and evidence, and each column's wrong and right pairs."""
    source = model.source(values := model.complete(), sequences)
    core = Core(sequences, source.all_pairs(sequences, Work()))
    column, terms = core.solved(values, Work())
    parts = np.split(column, offsets([*map(len, sequences)])[1:-1])
    columns = {sequence.residues: part for sequence, part in zip(sequences, parts, strict=True)}
    tallies = np.zeros((2, column.max() + 1))
    for pair in pairs:
        sides = columns[pair.a.residues], columns[pair.b.residues]
        shared, i, j = np.intersect1d(*sides, return_indices=True)
        tallies[(pair.partner[i] == j).astype(int), shared] += 1
    # A deep column is not as many independent observations as it has pairs.
    return column, terms, tallies / np.sqrt(tallies.sum(axis=0).clip(1))


def loss(curve, families):
    total = 0.0
    for column, terms, (wrong, right) in families:
        stated = np.bincount(column, chances(terms, curve)) / np.bincount(column)
        total -= right @ np.log(stated + 1e-9) + wrong @ np.log(1 - stated + 1e-9)
    return total


if __name__ == "__main__":
    model = Consistency(Setup())
    families = [observed(model, *family) for family in training_families(sys.argv[1])]
    print(len(families), "families:", minimize(loss, [0, 1, 1], (families,), "L-BFGS-B").x.round(2))
