"""How networks do on pairs that they were not trained on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import NamedTuple

import numpy as np

from paramtune.arrays import Floats
from paramtune.dp.posterior.decoding import decode
from paramtune.dp.posterior.partition import forward_backward
from paramtune.models.confidence import check_table_size
from paramtune.models.context.ensemble import NetworkEnsemble
from paramtune.sequences.pair import Pair

_MOST_PAIRS = 400
_HOPELESS = 0.01  # added to a probability, so that a few lost pairs do not rule the loss


class Metrics(NamedTuple):
    """For each pair, under the terms as trained: recall, and core pairs' mean -ln probability."""

    recall: Floats
    loss: Floats


def sample(pairs: Sequence[Pair], seed: int) -> list[Pair]:
    """A few hundred of the pairs at most, taken from the families in turn."""
    shuffled = [pairs[index] for index in np.random.default_rng(seed).permutation(len(pairs))]
    turns: defaultdict[str, Iterator[int]] = defaultdict(count)
    chosen = sorted(shuffled, key=lambda pair: next(turns[pair.family]))[:_MOST_PAIRS]
    for pair in chosen:
        check_table_size(pair.a, pair.b)
    return chosen


def measure(ensemble: NetworkEnsemble, pairs: list[Pair], jobs: int) -> Metrics:
    def metrics(pair: Pair) -> tuple[float, float]:
        terms = ensemble.terms(pair.a, pair.b)
        probabilities = forward_backward(*terms, long=ensemble.long).probabilities
        core = np.flatnonzero(pair.core_partner >= 0)
        loss = -np.log(probabilities[core, pair.partner[core]] + _HOPELESS).mean()
        return pair.count(decode(probabilities))[0] / pair.core_pairs, loss

    with ThreadPoolExecutor(jobs) as pool:
        return Metrics(*np.transpose(list(pool.map(metrics, pairs))))
