"""The probabilities of all pairs of a family, and the votes of third sequences (Do et al. 2005)."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.family.links import Entries, Links, joined, linked, sharpness, vote
from paramtune.dp.posterior.partition import Floats
from paramtune.models.consistency.sources.base import SMALLEST, Source, Track
from paramtune.models.consistency.work import Work
from paramtune.scoring.parameter import Values

_BLOCK = 16  # sequences that a task compares with those before them; a multiple of any lane count
_KEPT, _FAINTEST = 0.02, 0.05  # the least probability that a round keeps, and that it passes on
_LIKELY = 0.4
_CLOSE = 0.3, 0.5


def offsets(lengths: list[int]) -> NDArray[np.int64]:
    return np.cumsum([0, *lengths], dtype=np.int64)


def all_pairs(source: Source, tracks: list[Track], work: Work) -> Entries:
    """Lanes are best filled if the tracks come by falling length."""
    if source.second is None or len(tracks) < 3:
        return _pairs_of(source, tracks, work)
    (other, weight), sequences = source.second, [track.sequence for track in tracks]
    work.total += sum(map(len, sequences)) ** 2
    opinions = _pairs_of(source, tracks, work), _pairs_of(other, other.read(sequences), work)
    return _blended(*opinions, weight, np.array([*map(len, sequences)]))


def _blended(own: Entries, second: Entries, weight: float, lengths: NDArray[np.intp]) -> Entries:
    """The second opinion gains its weight as two sequences' similarity passes `_CLOSE`."""
    from scipy.sparse import csr_array

    count, shape = len(lengths), (lengths.sum(),) * 2
    owner = np.repeat(np.arange(count, dtype=np.int32), lengths)
    ours, theirs = (owner[each.left] * count + owner[each.right] for each in (own, second))
    sharp = np.bincount(ours, own.values**2, count**2) / np.minimum.outer(lengths, lengths).ravel()
    share = np.interp(sharp, _CLOSE, (0, weight)).astype(np.float32)
    mixed = (
        csr_array((own.values * (1 - share)[ours], own[:2]), shape)
        + csr_array((second.values * share[theirs], second[:2]), shape)
    ).tocoo()
    kept = mixed.data > SMALLEST
    return joined([Entries(mixed.row[kept], mixed.col[kept], mixed.data[kept])])


def _pairs_of(source: Source, tracks: list[Track], work: Work) -> Entries:
    first = offsets([len(track.sequence) for track in tracks])
    tasks, costs = [], []
    for stop in range(len(tracks), 1, -_BLOCK):
        start = max(stop - _BLOCK, 1)
        for low in range(0, stop - 1, _BLOCK):
            high = min(low + _BLOCK, stop - 1)
            tasks.append((low, tracks[low:high], start, tracks[start:stop]))
            costs.append((first[high] - first[low]) * (first[stop] - first[start]))
    return joined(work.map(partial(_compare, source, first.astype(np.int32)), tasks, costs))


def _compare(
    source: Source, first: NDArray[np.int32], task: tuple[int, list[Track], int, list[Track]]
) -> Entries:
    low, firsts, start, others = task
    skips = [max(a + 1 - start, 0) for a in range(low, low + len(firsts))]
    return joined(
        [
            Entries(found.own + first[a], found.position + first[start:][found.other], found.values)
            for a, found in enumerate(source.compare(firsts, others, skips), low)
        ]
    )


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
