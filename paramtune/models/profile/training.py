"""Teach the profile's networks to place a row on the other rows of its alignment."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from paramtune.arrays import Floats
from paramtune.errors import InputError
from paramtune.models.base import Progress, Training
from paramtune.models.profile.columns import Columns
from paramtune.models.profile.features import Views, profile_background, residue_features
from paramtune.models.profile.network import ProfileNetworks, Weights
from paramtune.models.profile.placement import Adjustment, Placement
from paramtune.models.training_options import checked_options, checked_output
from paramtune.phrases import counted
from paramtune.scoring.background import Background
from paramtune.scoring.fingerprints import Fingerprints
from paramtune.scoring.optimiser import Optimiser
from paramtune.scoring.parameter import Parameter
from paramtune.sequences.identity import identities
from paramtune.sequences.sequence import Msa, Row

_BATCH = 4
_MAX_CELLS = 200_000  # larger examples teach no more for their time
_MAX_ROWS, _MAX_IDENTITY = 200, 0.9
_MAX_MISSES = 2_000
# In nats. The reference is a bonus and not a fixed path, so that unreliable stretches may move.
_CORE_BONUS, _OTHER_BONUS = 8.0, 5.0
_TYPICAL_LENGTH = 200
_WEIGHT_DECAY, _MAX_NORM, _WARM_UP = 0.05, 3.0, 20


class Example(NamedTuple):
    """A row, and the columns of a profile without it."""

    row: Row
    columns: Columns


def train(start: ProfileNetworks | None, training: Training) -> dict[str, Any]:
    """Train from `start`, or afresh, and write the weights."""
    references = training.references
    if references is None or training.structures:
        raise InputError("the model profile learns from reference alignments alone")
    output = checked_output(training)
    steps_option = Parameter("steps", 300 if start else 2500, allowed=(1, 1e6))
    rate_option = Parameter("rate", 0.002 if start else 0.008, allowed=(1e-6, 0.1))
    options = checked_options(training.options, steps_option, rate_option)
    random, steps = np.random.default_rng(training.seed), int(options["steps"])
    start = start or ProfileNetworks.untrained(references.alphabet, random)
    families = sorted(references.by_family.values(), key=lambda family: family.digest)
    alignments = [msa for family in families for msa in family.in_canonical_order]
    seen = Fingerprints.of(row.sequence for msa in alignments for row in msa.rows)
    trained = fit(start, alignments, steps, options["rate"], random, training.progress)
    replace(trained, fingerprints=start.fingerprints | seen).save(output)
    summary = (
        f"Trained for {counted(steps, 'step')} on {counted(len(families), 'family')}, and wrote "
        f"{output}. Nothing was held out: evaluate the weights on other sequences."
    )
    return {"summary": summary, "steps": steps, "families": len(families)}


def fit(
    start: ProfileNetworks,
    alignments: list[Msa],
    steps: int,
    learning_rate: float,
    random: np.random.Generator,
    progress: Progress | None = None,
) -> ProfileNetworks:
    """The learning rate falls to 0 over the steps."""
    matrices = [name for name, array in start.weights.items() if array.ndim == 2]
    optimiser = Optimiser(start.weights, matrices, _WEIGHT_DECAY)
    networks = replace(start, weights=optimiser.weights)
    stream = examples(alignments, profile_background(start.alphabet), random)
    for step in range(steps):
        rate = learning_rate * min((step + 1) / _WARM_UP, 1 - step / steps)
        optimiser.step(_batch_gradient(networks, list(islice(stream, _BATCH))), rate)
        if progress:
            progress(step + 1, steps)
    return replace(start, weights=optimiser.averaged)


def examples(
    alignments: list[Msa], background: Background, random: np.random.Generator
) -> Iterator[Example]:
    """Endless examples, with profiles of all depths, and half of them without close relatives."""
    # Large families are drawn more often, up to a point, and a single row never.
    odds = np.array([min(len(msa.rows), 30) - 1.7 for msa in alignments]).clip(0) ** 0.5
    lengths = [np.median([len(row.sequence) for row in msa.rows]) for msa in alignments]
    chance = float(background.frequencies @ background.frequencies)  # identity of unrelated rows
    misses = 0
    while (misses := misses + 1) < _MAX_MISSES:
        number = random.choice(len(alignments), p=odds / odds.sum())
        msa = alignments[number]
        row = msa.rows[index := random.integers(len(msa.rows))]
        if len(row.sequence) * lengths[number] > _MAX_CELLS:
            continue
        limit = random.choice([chance + (1 - chance) * random.uniform(0.15, 0.47), _MAX_IDENTITY])
        others = random.permutation(np.flatnonzero(identities(msa.codes, msa.codes[index]) < limit))
        others = others[others != index][:_MAX_ROWS]
        others = others[: max(1, round(len(others) * random.uniform(0.3, 1.2)))]
        columns = Columns.of(msa.select(others.tolist()), background)
        if columns and len(columns) * len(row.sequence) <= _MAX_CELLS:
            misses = 0
            yield Example(row, columns)
    raise InputError(
        f"nothing to train on: that takes aligned sequences under {_MAX_IDENTITY:.0%} identity, "
        f"of at most about {_MAX_CELLS**0.5:.0f} residues"
    )


def reference_bonus(example: Example) -> Floats:
    row, columns = example
    bonus = np.zeros((len(columns), len(row.sequence)))
    placed = np.flatnonzero(columns.index[row.columns] >= 0)
    amounts = np.where(row.core[placed], _CORE_BONUS, _OTHER_BONUS)
    bonus[columns.index[row.columns[placed]], placed] = amounts
    return bonus


def _batch_gradient(networks: ProfileNetworks, batch: list[Example]) -> Weights:
    """The general view, which is the simpler task, learns from the first example alone."""
    total = {name: np.zeros_like(array) for name, array in networks.weights.items()}
    for example in batch:
        for gradient in _gradients(networks, example, with_general=example is batch[0]):
            for name, part in gradient.items():
                total[name] += part / np.sqrt(_TYPICAL_LENGTH * len(example.row.sequence))
    norm = np.sqrt(sum((part**2).sum() for part in total.values()))
    return {name: part * _MAX_NORM / max(norm, _MAX_NORM) for name, part in total.items()}


def _gradients(
    networks: ProfileNetworks, example: Example, *, with_general: bool
) -> Iterator[Weights]:
    views = Views(example.columns)
    residues = residue_features(example.row.sequence, example.columns.background)
    general = Placement(networks, views.general, residues)
    first = general.expectations() if with_general else None
    rough = first.probabilities if first else general.posteriors(Adjustment())
    focused = Placement(networks, views.focused(residues, rough), residues)
    target = focused.expectations(reference_bonus(example))
    yield focused.gradient(focused.expectations(), target)
    if first:
        yield general.gradient(first, target)
