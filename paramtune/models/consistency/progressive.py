"""From voted pair probabilities to columns: merge along a guide tree, then refine.

A refinement cuts the alignment in two and merges it again; by turns at random and at a branch.
"""

import numpy as np

from paramtune.dp.family.links import Links, Numbers
from paramtune.dp.family.merging import merge
from paramtune.dp.posterior.partition import Floats
from paramtune.scoring.parameter import Values


def columns_of(
    links: Links,
    similarity: Floats,
    weights: Floats,
    values: Values,
    fixed: list[Numbers],
    is_rough: bool,
) -> Numbers:
    """The column of each residue. The last sequences end up aligned as `fixed` has them.

    If that `is_rough`, they are aligned afresh to guide the others, and only then put back.
    """
    count, held = len(weights), [] if is_rough else fixed
    free = count - len(held)
    lengths = np.diff(links.first)
    worth = np.outer(weights, weights) * similarity ** values["closeness"]
    worth = worth.clip(1e-20).astype(np.float32)
    column = np.concatenate([*map(np.arange, lengths[:free]), *held], dtype=np.int32)

    def join(one: list[int], other: list[int]) -> None:
        sides = np.full(count, -1, np.int8)
        sides[one], sides[other] = (0, 1) if len(one) <= len(other) else (1, 0)
        merge(links, sides, worth, values["threshold"], column)

    units = [[k] for k in range(free)] + [[*range(free, count)]] * bool(held)
    branches = _guide_tree(similarity, weights, units)
    for one, other in branches:
        join(one, other)
    random = np.random.default_rng(0)
    for turn in range(min(round(values["refinements"]), 4 * (len(units) - 2))):
        if turn % 2:
            part = branches[random.integers(len(branches))][random.integers(2)]
        else:
            chosen = random.permutation(len(units))[: random.integers(1, len(units) // 2 + 1)]
            part = [k for at in chosen for k in units[at]]
        join(part, sorted({*range(count)} - {*part}))
    if is_rough:
        new = count - len(fixed)
        column[links.first[new] :] = np.concatenate(fixed)
        join([*range(new)], [*range(new, count)])
    return column


def _guide_tree(
    similarity: Floats, weights: Floats, units: list[list[int]]
) -> list[tuple[list[int], list[int]]]:
    """The groups to join, in order: always the two with the highest weighted mean similarity."""
    groups, members = [*units], np.zeros((len(units), len(weights)))
    for line, unit in zip(members, units, strict=True):
        line[unit] = weights[unit]
    mass = members.sum(axis=1)
    means = members @ similarity @ members.T / np.outer(mass, mass)
    np.fill_diagonal(means, -np.inf)
    branches = []
    for _ in units[1:]:
        a, b = divmod(int(means.argmax()), len(means))
        branches.append((groups[a], groups[b]))
        means[a] = means[:, a] = (mass[a] * means[a] + mass[b] * means[b]) / (mass[a] + mass[b])
        means[b] = means[:, b] = -np.inf
        groups[a], mass[a] = groups[a] + groups[b], mass[a] + mass[b]
    return branches
