"""How sure a held-out gain is, judged over independent groups of items.

The interval is Student's, with the jackknife's standard error. Real gains are skewed, and their
groups differ in size, so that alone covers far less than 95%. It is widened in the four ways that
docs/held-out.md lists, by amounts that benchmarks/coverage.py checks.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paramtune.tuning.outcome import Comparison
from paramtune.tuning.search.objectives import Figures

FEWEST_GROUPS = 6  # with fewer, not even a gain in every group reaches p < 0.05
_SIGNIFICANCE = 0.05
_NO_INTERVAL = [-1.0, 1.0]
_UNSEEN_GROUP = 0.04  # how far from the mean a group may lie that the sample happens to lack
_PER_SKEW = 1.5
# Below and above. Folds share training data, and their winners, tuned on less, trail the result.
_FOLD_FACTORS = 1.05, 1.4

Groups = NDArray[np.integer]


def compare(
    tuned: Figures,
    baseline: Figures,
    groups: Groups,
    seed: int = 0,
    *,
    cross_validated: bool = False,
) -> Comparison:
    """The gain of `tuned` over `baseline` with its 95% interval and two-sided p-value.

    `groups`, of shape (items, 2), holds the independent group of each item's two sequences.
    `cross_validated` says that each fold was scored by a winner that was tuned on the others.
    Nothing is random, so `seed` has no effect.
    """
    gains = tuned - baseline
    interval, p_value = student(gains, groups, cross_validated=cross_validated)
    if interval != _NO_INTERVAL and not gains.any() and (tuned % 1).any():
        interval = [0.0, 0.0]  # graded figures do not all agree by chance
    return {
        "pairs": len(gains),
        "groups": len(np.unique(groups)),
        "tuned": float(tuned.mean()),
        "baseline": float(baseline.mean()),
        "gain": float(tuned.mean() - baseline.mean()),
        "ci95": interval,
        "p_value": max(p_value, _wilcoxon(gains, groups)) if p_value < 1 else 1.0,
    }


def has_interval(comparison: Mapping[str, Any]) -> bool:
    """Whether enough groups were held out for `ci95` and `p_value` to say anything."""
    enough = comparison.get("groups", FEWEST_GROUPS) >= FEWEST_GROUPS
    return enough and list(comparison["ci95"]) != _NO_INTERVAL


def direction(comparison: Mapping[str, Any]) -> int:
    """1 or -1 if the interval and the test both show a gain or a loss, else 0."""
    low, high = comparison["ci95"]
    return int(low > 0) - int(high < 0) if comparison["p_value"] < _SIGNIFICANCE else 0


def independent_groups(groups: Groups) -> int:
    """Two groups that meet only in one pair of groups count as one."""
    cells = np.sort(groups, axis=1) @ [int(groups.max(initial=0)) + 1, 1]
    return min(len(np.unique(groups)), len(np.unique(cells)))


def student(
    gains: Figures, groups: Groups, *, cross_validated: bool = False
) -> tuple[list[float], float]:
    """The 95% interval of the mean gain, and the level at which it would reach zero."""
    from scipy.special import stdtr, stdtrit

    count = independent_groups(groups)
    if count < FEWEST_GROUPS or (spread := _jackknife(gains, groups)) is None:
        return list(_NO_INTERVAL), 1.0
    effective = (count + min(count, spread.equal_groups)) / 2
    unseen = _UNSEEN_GROUP / effective
    if not (gains % 1).any():  # all or nothing, so an unseen item moves it by a whole
        unseen = max(unseen, 1 / len(gains))
    error = np.hypot(spread.error, unseen)
    errors = error * (1 + _PER_SKEW * np.maximum(0, [-spread.skew, spread.skew]))
    below, above = errors * (_FOLD_FACTORS if cross_validated else 1)
    mean, t = gains.mean(), stdtrit(effective - 1, 1 - _SIGNIFICANCE / 2)
    p_value = 2 * stdtr(effective - 1, -abs(mean) / (below if mean > 0 else above))
    return np.clip([mean - t * below, mean + t * above], -1, 1).tolist(), float(p_value)


class _Spread(NamedTuple):
    """Of the mean gain. `equal_groups` of one size would tell as much as the real ones."""

    error: float
    skew: float
    equal_groups: float


def _jackknife(gains: Figures, groups: Groups) -> _Spread | None:
    """Leaves out each group in turn, with every item that it is in. None if one is in them all."""
    first, second = np.unique(groups, return_inverse=True)[1].reshape(-1, 2).T
    between = first != second
    members = np.concatenate([first, second[between]])
    sizes = np.bincount(members)
    if sizes.max() == len(gains):
        return None
    deviations = gains - gains.mean()
    shifts = np.bincount(members, np.concatenate([deviations, deviations[between]]))
    shifts = (shifts / (len(gains) - sizes)).round(12)
    squares = (shifts**2).sum()
    return _Spread(
        error=np.sqrt(squares * (1 - 1 / len(sizes))),
        skew=(shifts**3).sum() / squares**1.5 if squares else 0.0,
        equal_groups=sizes.sum() ** 2 / (sizes**2).sum(),
    )


def _wilcoxon(gains: Figures, groups: Groups) -> float:
    from scipy.stats import wilcoxon

    members = np.unique(groups, return_inverse=True)[1].ravel()
    means = np.bincount(members, np.repeat(gains, 2)) / np.bincount(members)
    means = means.round(12)  # so that gains which cancel count as no difference
    return float(wilcoxon(means[means != 0]).pvalue) if np.count_nonzero(means) > 1 else 1.0
