"""The pair probabilities of two sequences that are placed on the same columns."""

import numpy as np
from numpy.typing import NDArray

from paramtune.arrays import Floats, Singles
from paramtune.dp.simd.jit import kernel

_NEGLIGIBLE = 1e-6  # products of much smaller probabilities would be subnormal, and slow


def banded(posteriors: Floats, trust: float) -> NDArray[np.void]:
    """A placement of shape (columns, residues) as one record, which a cache can weigh.

    `bands` are the residues that each column may hold, and `placed` each residue's total.
    """
    columns, residues = posteriors.shape
    fields = [
        ("bands", np.uint64, (columns, 2)),
        ("posteriors", np.float32, (columns, residues)),
        ("placed", np.float32, (residues,)),
        ("trust", np.float32),
    ]
    record = np.zeros((), np.dtype(fields, align=True))
    record["trust"] = trust
    _find_bands(posteriors, record["posteriors"], record["bands"], record["placed"])
    return record


def mixture(alone: Floats, a: NDArray[np.void], b: NDArray[np.void], share: float) -> Floats:
    """`share` of the chance that two residues take one column; `alone` fills what that leaves."""
    left_a, left_b = ((1 - share * side["placed"]).clip(0) for side in (a, b))
    mixed = np.empty(alone.shape)
    _fill(np.ascontiguousarray(alone), left_a, left_b, mixed)
    _add_columns(a["posteriors"], a["bands"], b["posteriors"], b["bands"], share, mixed)
    return mixed


@kernel
def _find_bands(given: Floats, kept: Singles, bands: NDArray[np.uint64], placed: Singles) -> None:
    for column in range(len(given)):
        for j in range(len(placed)):
            if given[column, j] > _NEGLIGIBLE:
                kept[column, j] = given[column, j]
                placed[j] += kept[column, j]
                if not bands[column, 1]:
                    bands[column, 0] = j
                bands[column, 1] = j + 1


@kernel
def _fill(alone: Floats, left_a: Singles, left_b: Singles, mixed: Floats) -> None:
    for i in range(len(left_a)):
        for j in range(len(left_b)):
            mixed[i, j] = alone[i, j] * min(left_a[i], left_b[j])


@kernel
def _add_columns(
    in_a: Singles,
    bands_a: NDArray[np.uint64],
    in_b: Singles,
    bands_b: NDArray[np.uint64],
    share: float,
    mixed: Floats,
) -> None:
    for column in range(len(in_a)):
        for i in range(bands_a[column, 0], bands_a[column, 1]):
            weight = share * in_a[column, i]
            if weight > 0:
                for j in range(bands_b[column, 0], bands_b[column, 1]):
                    mixed[i, j] += weight * in_b[column, j]
