"""How likely a residue is to be rightly paired with the others of its column.

The mean of its pair probabilities is too modest, the more so the more independent sequences agree
on the column. A logistic curve of both corrects that.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.family.links import Links, Numbers
from paramtune.dp.family.merging import support
from paramtune.dp.posterior.partition import Floats

_CURVE = np.array([-0.35, 1.4, 0.94])  # from studies/consistency_confidence.py


def column_evidence(links: Links, weights: Floats, column: Numbers) -> Floats:
    """For each residue, from the probabilities before the votes."""
    means = support(links, column) / (np.bincount(column)[column] - 1).clip(1)
    return evidence(means, np.bincount(column, weights[links.owner])[column])


def evidence(means: NDArray[Any], independent: NDArray[Any]) -> Floats:
    """The terms of the curve, of shape (residues, 3)."""
    odds = (means.clip(0, 1) + 0.01) / (1.01 - means.clip(0, 1))
    return np.column_stack([np.ones(len(means)), np.log(odds), np.log(independent.clip(1))])


def chances(terms: Floats, curve: Floats = _CURVE) -> Floats:
    return 1 / (1 + np.exp(-terms @ curve))
