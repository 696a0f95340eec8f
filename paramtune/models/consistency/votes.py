"""The votes of third sequences on a family's pair probabilities (Do et al. 2005)."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.family.links import Entries, Links, coverage, expectations, joined, linked, vote
from paramtune.dp.posterior.partition import Floats
from paramtune.models.consistency.work import Work
from paramtune.scoring.parameter import Values
from paramtune.sequences.sequence import GAP_CODE, Sequence

_KEPT, _FAINTEST = 0.02, 0.05  # the least probability that a round keeps, and that it passes on
_LIKELY = 0.4
_FRAGMENT = 0.6  # of a length; a little more than one of two repeats
_MOSTLY = 0.8
_SCATTERED = (0.55, 0.8), (0.01, 1)  # agreements of fragments, and the weight that they keep


class Resemblance(NamedTuple):
    """Of each two sequences. `similarity` is the share of the shorter that should align right."""

    similarity: Floats
    identity: Floats

    @classmethod
    def of(cls, links: Links, sequences: list[Sequence]) -> "Resemblance":
        lengths, letters = np.diff(links.first), np.concatenate([s.codes for s in sequences])
        letters = np.pad(letters, (0, len(links.owner) - len(letters)), constant_values=GAP_CODE)
        every, right, same = expectations(links, letters)
        shares = np.maximum(right / np.minimum.outer(lengths, lengths), np.eye(len(lengths)))
        return cls(shares.clip(1e-3, 1), same / every.clip(1e-9))


def fragment_discounts(links: Links, similarity: Floats) -> Floats:
    """What remains of a fragment's weight with a longer sequence: little if it fits several places.

    Let c be the share of a sequence's fragments that pair with one of its residues. Then Σc² / Σc
    is near 1 if they all take one place, and a half or less if they scatter over its repeats.
    """
    lengths = np.diff(links.first)
    is_fragment = lengths < _FRAGMENT * lengths[:, None]
    # Only a chain that aligns with another over more than a fragment can be dragged out of step,
    # and only by fragments that far outnumber the chains.
    extents = ((similarity - np.eye(len(lengths))) * np.minimum.outer(lengths, lengths)).max(axis=1)
    is_fragment &= lengths < extents[:, None]
    is_fragment &= is_fragment.mean(axis=1, keepdims=True) > _MOSTLY
    if not is_fragment.any():
        return np.ones(is_fragment.shape)
    shares = coverage(links, is_fragment / is_fragment.sum(axis=1, keepdims=True).clip(1))
    agreement = np.bincount(links.owner, shares**2) / np.bincount(links.owner, shares).clip(1e-9)
    discounts = np.where(is_fragment, np.interp(agreement, *_SCATTERED)[:, None], 1)
    return discounts * discounts.T


def sequence_weights(similarity: Floats, redundancy: float) -> Floats:
    """Near copies share one vote."""
    return 1 / (similarity**redundancy).sum(axis=1)


def voted(
    links: Links, similarity: Floats, weights: Floats, discounts: Floats, values: Values, work: Work
) -> Links:
    """A third sequence has a say on a pair as far as it resembles both."""
    trust = similarity ** values["trust"]
    random = np.random.default_rng(0)
    sure = _sure(links)
    for left in reversed(range(round(values["rounds"]) if len(weights) > 2 else 0)):
        say = _sampled(
            weights * trust * discounts * (1 - np.eye(len(weights))), values["voters"], random
        )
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
