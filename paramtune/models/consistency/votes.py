"""The votes of third sequences on a family's pair probabilities (Do et al. 2005)."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.family.links import Entries, Links, joined, linked, sharpness, vote
from paramtune.dp.posterior.partition import Floats
from paramtune.models.consistency.work import Work
from paramtune.scoring.parameter import Values

_KEPT, _FAINTEST = 0.02, 0.05  # the least probability that a round keeps, and that it passes on
_LIKELY = 0.4


def similarities(links: Links) -> Floats:
    """For each two sequences, the share of the shorter that is expected to be aligned right."""
    lengths = np.diff(links.first)
    shares = sharpness(links) / np.minimum.outer(lengths, lengths)
    np.fill_diagonal(shares, 1)
    return shares.clip(1e-3, 1)


def sequence_weights(similarity: Floats, redundancy: float) -> Floats:
    """Near copies share one vote."""
    return 1 / (similarity**redundancy).sum(axis=1)


def voted(links: Links, similarity: Floats, weights: Floats, values: Values, work: Work) -> Links:
    """A third sequence has a say on a pair as far as it resembles both."""
    trust = similarity ** values["trust"]
    random = np.random.default_rng(0)
    sure = _sure(links)
    for left in reversed(range(round(values["rounds"]) if len(weights) > 2 else 0)):
        say = _sampled(weights * trust * (1 - np.eye(len(weights))), values["voters"], random)
        own = values["pair_weight"] * np.add.outer(weights, weights) * trust
        heard = 1 / (own + say @ (1 - np.eye(len(weights))))
        tables = np.array([say, heard, own * heard], np.float32)
        costs = np.diff(links.starts[links.first]) * np.minimum(len(weights), values["voters"])
        parts = work.map(partial(_vote, links, tables), [*range(len(weights) - 1)], costs[:-1])
        links = linked(links.first, joined(parts if left else [*parts, sure]))
    return links


def _sure(links: Links) -> Entries:
    """A faint copy of the likely pairs, which outlasts the votes.

    Without it, an insertion that only two sequences share would be outvoted and stay unaligned.
    """
    at = np.flatnonzero(links.values > _LIKELY)
    left = np.arange(len(links.owner), dtype=np.int32).repeat(
        np.diff(at.searchsorted(links.starts))
    )
    right = links.partners[at].astype(np.int32)
    once = left < right
    return Entries(left[once], right[once], np.float32(_KEPT) * links.values[at[once]])


def _vote(links: Links, tables: NDArray[np.float32], a: int) -> Entries:
    return Entries(*vote(links, a, *tables[:, a], _KEPT, _FAINTEST))


def _sampled(say: Floats, voters: float, random: np.random.Generator) -> Floats:
    """Each row with about `voters` entries left, raised so that its expectation stays."""
    if len(say) - 1 <= voters:
        return say
    chances = say * voters / say.sum(axis=1, keepdims=True)
    for _ in range(4):
        chances = (chances * voters / chances.clip(max=1).sum(axis=1, keepdims=True)).clip(max=1)
    passed = np.floor(chances.cumsum(axis=1) + random.random((len(say), 1)))
    return np.where(np.diff(passed, prepend=0) > 0, say / chances.clip(1e-30), 0)
