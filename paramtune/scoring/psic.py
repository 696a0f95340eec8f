"""PSIC profiles: column scores from position-specific counts of independent observations.

This is our reading of Sunyaev et al. (1999); docs/models/anchors.md gives the formulas.
"""

from weakref import WeakKeyDictionary

import numpy as np

from paramtune.arrays import Codes, Floats
from paramtune.dp.agreement import agreement
from paramtune.scoring.background import Background, background
from paramtune.scoring.matrix import Matrix
from paramtune.sequences.sequence import GAP_CODE, Msa, letter_counts

PSEUDOCOUNTS = 5.0  # the weight of the matrix against the independent rows of a column
_COUNT_GRID = np.geomspace(1, 1000, 512)
_SCORES: WeakKeyDictionary[Msa, WeakKeyDictionary[Matrix, Floats]]
_SCORES = WeakKeyDictionary()


def profile_scores(msa: Msa, matrix: Matrix) -> Floats:
    """Read-only scores of shape (columns, 26), in the matrix's units, with two decimals.

    The profile of one row is that row's lines of the matrix.
    """
    known = _SCORES.setdefault(msa, WeakKeyDictionary())
    if matrix not in known:
        scores = _scores(msa.codes, matrix).round(2)
        scores.flags.writeable = False
        known[matrix] = scores
    return known[matrix]


def effective_counts(places: Codes, frequencies: Floats) -> Floats:
    """How many independent rows have each letter in each column; shape (columns, letters).

    That is how many random sequences agree as often as those rows do in the other columns.
    `places` has shape (rows, columns) and holds `len(frequencies)` for a gap.
    """
    letters = len(frequencies)
    rows = letter_counts(places, letters)
    share = agreement(np.ascontiguousarray(places), letters)
    surprise = -np.logaddexp.reduce(np.log(frequencies)[:, None] * _COUNT_GRID, axis=0)
    with np.errstate(divide="ignore"):
        return np.minimum(rows, np.interp(-np.log(share), surprise, _COUNT_GRID, right=np.inf))


def smoothed(counts: Floats, model: Background, pseudocounts: float = PSEUDOCOUNTS) -> Floats:
    """Letter probabilities per column: the counts, less one, mixed with their substitutes."""
    observed = shares(counts)
    evidence = np.maximum(counts.sum(axis=1, keepdims=True) - 1, 0)
    mixed = evidence * observed + pseudocounts * observed @ model.substitutions
    return np.where(counts.any(axis=1, keepdims=True), shares(mixed), model.frequencies)


def _scores(codes: Codes, matrix: Matrix) -> Floats:
    model = background(matrix)
    counts = effective_counts(model.places[codes], model.frequencies)
    observed = shares(counts)
    log_odds = np.log(smoothed(counts, model) / model.frequencies) / model.scale
    standard = log_odds + (observed @ model.offsets)[:, None]

    # Letters such as X have no probability: they take the mean of the column's matrix scores.
    scores = observed @ matrix.scores[model.letters]
    has_place = model.places[:GAP_CODE] < len(model.letters)
    scores[:, has_place] = standard[:, model.places[:GAP_CODE][has_place]]
    blank = ~counts.any(axis=1)
    scores[blank] = shares(letter_counts(codes[:, blank], GAP_CODE)) @ matrix.scores
    return scores


def shares(counts: Floats) -> Floats:
    """Each row divided by its sum; a row of zeros stays as it is."""
    totals = counts.sum(axis=1, keepdims=True)
    return counts / np.where(totals > 0, totals, 1)
