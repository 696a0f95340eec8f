"""How networks do on pairs that they were not trained on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.posterior.decoding import decode
from paramtune.dp.posterior.partition import Floats, forward_backward
from paramtune.models.confidence import check_table_size
from paramtune.models.context.committee import Committee
from paramtune.sequences.pair import Pair

_MOST_PAIRS = 400
_HOPELESS = 0.01  # added to a probability, so that a few lost pairs do not rule the loss


class Figures(NamedTuple):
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


def measure(committee: Committee, pairs: list[Pair], jobs: int) -> Figures:
    def figures(pair: Pair) -> tuple[float, float]:
        probabilities = forward_backward(*committee.terms(pair.a, pair.b)).probabilities
        core = np.flatnonzero(pair.core_partner >= 0)
        loss = -np.log(probabilities[core, pair.partner[core]] + _HOPELESS).mean()
        return pair.count(decode(probabilities))[0] / pair.core_pairs, loss

    with ThreadPoolExecutor(jobs) as pool:
        return Figures(*np.transpose(list(pool.map(figures, pairs))))


def interval(gains: Floats, groups: NDArray[np.int64]) -> tuple[float, float]:
    """A 95% interval of the mean gain, by the jackknife over the groups of shape (pairs, 2)."""
    from scipy.special import stdtrit

    others = [gains[(groups != group).all(axis=1)] for group in np.unique(groups)]
    if not all(map(len, others)):  # one group is in every pair
        return -1.0, 1.0
    freedom = len(others) - 1
    half = stdtrit(freedom, 0.975) * np.sqrt(freedom * np.var([rest.mean() for rest in others]))
    return max(-1.0, float(gains.mean() - half)), min(1.0, float(gains.mean() + half))
