"""Teach several networks side by side, each from a random stream of its own."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from paramtune.models.base import Training
from paramtune.models.context.ensemble import NetworkEnsemble
from paramtune.models.context.examples import Examples
from paramtune.models.context.loss import loss_and_gradient
from paramtune.models.context.network import hidden
from paramtune.scoring.optimiser import Optimiser

PAIRS_A_STEP = 16
_CHAINS_A_STEP, _CHAINS_ALONE = 6, 12
_PRELUDE = 0.2  # further steps, as a share, that come first and see secondary structure alone
_WARM_UP = 20  # steps
_STEPS_A_REPORT = 20


@dataclass(frozen=True)
class Schedule:
    """The rate rises, holds for a third of the `steps`, and falls to almost nothing."""

    steps: int
    rate: float
    decay: float
    prelude: int = 0

    def rate_at(self, step: int) -> float:
        """Steps of the prelude count from -`prelude` up."""
        rising, falling = (step + self.prelude + 1) / _WARM_UP, 1.5 * (1 - step / self.steps) + 0.02
        return self.rate * min(rising, 1, falling)


def prelude_of(steps: int, examples: Examples) -> int:
    return round(_PRELUDE * steps) if examples.has_chains else 0


def learn(
    start: NetworkEnsemble,
    examples: Examples,
    schedule: Schedule,
    training: Training,
    checkpoints: int,
) -> Iterator[tuple[int, NetworkEnsemble]]:
    """The steps taken and the networks so far, at each checkpoint."""
    matrices = hidden(start.blocks)
    optimisers = [Optimiser(weights, matrices, schedule.decay) for weights in start.networks]
    streams = np.random.default_rng(training.seed).spawn(len(optimisers))

    def advance(optimiser: Optimiser, random: np.random.Generator, steps: range) -> None:
        for step in steps:
            pairs = examples.pairs(PAIRS_A_STEP if step >= 0 else 0, random)
            chains = examples.chains(_CHAINS_A_STEP if pairs else _CHAINS_ALONE, random)
            _, gradient = loss_and_gradient(optimiser.weights, pairs, chains, random, start.long)
            optimiser.step(gradient, schedule.rate_at(step))

    done = -schedule.prelude
    ends = {math.ceil(schedule.steps * k / checkpoints) for k in range(1, checkpoints + 1)}
    with ThreadPoolExecutor(training.jobs) as pool:
        for end in sorted(ends):
            while done < end:
                steps = range(done, min(done + _STEPS_A_REPORT, end))
                list(pool.map(advance, optimisers, streams, [steps] * len(optimisers)))
                done = steps.stop
                if training.progress:
                    training.progress(schedule.prelude + done, schedule.prelude + schedule.steps)
            yield done, NetworkEnsemble.rounded([each.averaged for each in optimisers], start.long)
