"""Parts of a training set, so that what is tuned on some can be ranked on another."""

from collections import defaultdict
from collections.abc import Hashable, Iterable

import numpy as np

from paramtune.tuning.search.objectives import Item

PARTS = 3  # two to search on, and one to rank the methods
_FEWEST_ITEMS = 10  # in a part, if pairs are dropped for it
_LEAST_SHARE = 0.15  # of the items, in a part; about half of a fair share


def parts_of(items: list[Item], seed: int) -> list[list[Item]]:
    """Three parts that share no family, else no sequence, else no pair; fewer for two items.

    Where all sequences are linked by pairs, the pairs between two parts are left out.
    """
    rng = np.random.default_rng(seed)
    if len(by_family := _dealt(items, (item.family for item in items), rng)) == PARTS:
        return by_family
    letters = sorted({sequence.residues for item in items for sequence in (item.a, item.b)})
    number = {residues: place for place, residues in enumerate(letters)}
    ends = np.array([(number[item.a.residues], number[item.b.residues]) for item in items])
    linked = _dealt(items, _components(ends), rng)
    if len(linked) == PARTS and min(map(len, linked)) >= _LEAST_SHARE * len(items):
        return linked
    part = (rng.permutation(ends.max() + 1) % PARTS)[ends]
    within = [[items[i] for i in np.flatnonzero((part == k).all(axis=1))] for k in range(PARTS)]
    if min(map(len, within)) >= _FEWEST_ITEMS:
        return within
    return _dealt(items, map(tuple, ends.tolist()), rng)


def in_content_order(items: list[Item]) -> list[Item]:
    """Family by family, in an order that owes nothing to the names of files or of sequences."""
    ordered = sorted(items, key=lambda item: (item.a.residues, item.b.residues))
    place = {name: k for k, name in enumerate(dict.fromkeys(item.family for item in ordered))}
    return sorted(ordered, key=lambda item: place[item.family])


def _components(ends: np.ndarray) -> list[int]:
    """For each pair, a label that it shares with all that a chain of pairs links it to."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(ends.max() + 1,) * 2)
    return connected_components(graph, directed=False)[1][ends[:, 0]].tolist()


def _dealt(
    items: list[Item], labels: Iterable[Hashable], rng: np.random.Generator
) -> list[list[Item]]:
    """Items of one label stay together; the largest group goes to the smallest part, and so on."""
    groups = defaultdict(list)
    for item, label in zip(items, labels, strict=True):
        groups[label].append(item)
    # By content, so that the names and the order of files do not matter.
    ordered = sorted(
        groups.values(), key=lambda own: min((i.a.residues, i.b.residues) for i in own)
    )
    parts: list[list[Item]] = [[] for _ in range(PARTS)]
    for group in sorted((ordered[k] for k in rng.permutation(len(ordered))), key=len, reverse=True):
        min(parts, key=len).extend(group)
    return [part for part in parts if part]
