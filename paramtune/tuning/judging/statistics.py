"""How sure a held-out gain is: a paired bootstrap and Wilcoxon's test, both over groups."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramtune.tuning.outcome import Comparison
from paramtune.tuning.search.objectives import Figures

_RESAMPLES = 4000
_BLOCK = 100  # resamples at a time, which bounds memory
_SIGNIFICANCE = 0.05


def compare(
    tuned: Figures, baseline: Figures, groups: NDArray[np.integer], seed: int
) -> Comparison:
    """The gain of `tuned` over `baseline` with its 95% interval and two-sided p-value.

    `groups`, of shape (items, 2), holds the independent group of each item's two sequences.
    """
    gains = tuned - baseline
    labels, groups = np.unique(groups, return_inverse=True)
    groups = groups.reshape(-1, 2)
    resampled = _bootstrap(gains, groups, len(labels), np.random.default_rng(seed))
    # One independent observation says nothing about the spread.
    has_spread = len(np.unique(groups, axis=0)) > 1
    interval = _interval(resampled, len(labels)) if has_spread else np.array([-1, 1])
    p_value = _wilcoxon(gains, groups)
    if (groups[:, 0] != groups[:, 1]).any():
        # An item between two groups enters both of their means, which flatters Wilcoxon's test.
        p_value = max(p_value, _bootstrap_p_value(resampled, len(labels)))
    return {
        "pairs": len(gains),
        "groups": len(labels),
        "tuned": float(tuned.mean()),
        "baseline": float(baseline.mean()),
        "gain": float(tuned.mean() - baseline.mean()),
        "ci95": [float(end) for end in interval],
        "p_value": float(p_value),
    }


def direction(comparison: Mapping[str, Any]) -> int:
    """1 or -1 if the interval and the test both show a gain or a loss, else 0."""
    low, high = comparison["ci95"]
    return int(low > 0) - int(high < 0) if comparison["p_value"] < _SIGNIFICANCE else 0


def _bootstrap(
    gains: Figures, groups: NDArray[np.integer], count: int, rng: np.random.Generator
) -> Figures:
    """Mean gains of resampled groups. An item between two groups weighs their product."""
    cells, cell = np.unique(groups, axis=0, return_inverse=True)
    sums, sizes = np.bincount(cell.ravel(), gains), np.bincount(cell.ravel())
    first, second = cells.T
    means = []
    for _ in range(_RESAMPLES // _BLOCK):
        drawn = rng.multinomial(count, np.full(count, 1 / count), _BLOCK)
        weights = drawn[:, first] * np.where(first == second, 1, drawn[:, second])
        totals = weights @ sizes
        means.append((weights * sums).sum(axis=1)[totals > 0] / totals[totals > 0])
    return np.concatenate(means)


def _interval(resampled: Figures, groups: int) -> Figures:
    """Percentiles, widened as Student's t is, since few groups understate the spread."""
    from scipy.special import ndtr, stdtrit

    tail = ndtr(stdtrit(groups - 1, _SIGNIFICANCE / 2) * (groups / (groups - 1)) ** 0.5)
    return np.quantile(resampled, [tail, 1 - tail])


def _bootstrap_p_value(resampled: Figures, groups: int) -> float:
    """The level at which `_interval` would reach zero."""
    from scipy.special import ndtri, stdtr

    tail = (min((resampled <= 0).sum(), (resampled >= 0).sum()) + 1) / (len(resampled) + 1)
    return min(1.0, 2 * stdtr(groups - 1, ndtri(tail) * ((groups - 1) / groups) ** 0.5))


def _wilcoxon(gains: Figures, groups: NDArray[np.integer]) -> float:
    from scipy.stats import wilcoxon

    means = np.bincount(groups.ravel(), np.repeat(gains, 2)) / np.bincount(groups.ravel())
    means = means.round(12)  # so that gains which cancel count as no difference
    return float(wilcoxon(means[means != 0]).pvalue) if np.count_nonzero(means) > 1 else 1.0
