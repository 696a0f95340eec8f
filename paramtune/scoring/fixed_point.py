"""Scores as whole numbers, so that their sums are exact."""

import numpy as np
from numpy.typing import ArrayLike

from paramtune.arrays import Integers
from paramtune.errors import InputError
from paramtune.limits import DECIMALS

UNIT = 10**DECIMALS  # fixed-point steps in a score of 1
_LARGEST_SCORE = 1e8  # keeps the sum over the longest alignment inside 64 bits


def fixed_point(numbers: ArrayLike, decimals: int = DECIMALS) -> Integers:
    """Scores in steps of 1 / `UNIT`, after rounding to `decimals`."""
    return in_steps(numbers, decimals) * 10 ** (DECIMALS - decimals)


def in_steps(numbers: ArrayLike, decimals: int) -> Integers:
    """Scores as multiples of their last decimal."""
    numbers = np.asarray(numbers, np.float64)
    if not np.abs(numbers).max(initial=0) <= _LARGEST_SCORE:
        raise InputError(f"scores must lie between {-_LARGEST_SCORE:g} and {_LARGEST_SCORE:g}")
    return np.rint(numbers * 10**decimals).astype(np.int64, order="C")
