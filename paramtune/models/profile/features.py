"""What the profile's networks see of a family's columns and of a sequence's residues."""

from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from paramtune.arrays import Floats
from paramtune.models.profile.columns import Columns
from paramtune.scoring.background import Background, background
from paramtune.scoring.matrix import load_matrix
from paramtune.scoring.psic import PSEUDOCOUNTS, smoothed
from paramtune.sequences.sequence import Alphabet, Sequence, encode

_MATRICES: dict[Alphabet, str] = {"protein": "PFASUM43", "nucleotide": "NUC.4.4"}
# By the number of letters: buried residues and those of turns; purines and strong bases.
_KINDS = {20: ("ACFILMVWY", "DGNPS"), 4: ("AG", "CG")}
_NEAR, _FAR = 3, 10  # the reach of windows, in positions on either side
_END_REACH = (1, 4, 20)  # residues over which a feature of the ends fades
_MAX_DEPTH = 64  # effective rows; the training families end there
_FOCUS = 8.0  # a row's weight grows by e to this power per nat of mean score
_DOUBT = 10  # residues of score 0 that shrink the similarity of a short match

# Features of a residue that are not letters and that a column weighs itself: the ends and a 1.
DIRECT_EXTRAS = 2 * len(_END_REACH) + 1
TABLES, NEAR_PSIC = 4, 2


class View(NamedTuple):
    """A family's W columns, as they look from one sequence or from none."""

    features: Floats  # W + 1 rows; the last is for the place after all columns
    # Shape (TABLES, W, letters), in nats: PSIC scores and mean matrix scores, first of the family
    # and then of the rows that resemble the sequence.
    tables: Floats
    occupancy: Floats
    counts: tuple[Floats, Floats]  # what the two tables of PSIC scores come from

    def resmoothed(self, model: Background, pseudocounts: float) -> "View":
        tables = self.tables.copy()
        tables[::NEAR_PSIC] = [_psic(counts, model, pseudocounts) for counts in self.counts]
        return self._replace(tables=tables)


class Residues(NamedTuple):
    """A sequence: the inputs of its network, and its letters and `DIRECT_EXTRAS`."""

    features: Floats
    direct: Floats

    @property
    def letters(self) -> Floats:
        return self.direct[:, :-DIRECT_EXTRAS]


class _Summary(NamedTuple):
    """The columns under one weighting of the rows."""

    features: Floats
    tables: list[Floats]
    frequencies: Floats
    counts: Floats


def profile_background(alphabet: Alphabet) -> Background:
    return background(load_matrix(_MATRICES[alphabet], alphabet))


class Views:
    """The views of one family. `depth` is the effective number of rows in a typical column."""

    def __init__(self, columns: Columns, pseudocounts: float = PSEUDOCOUNTS) -> None:
        self.columns, self._pseudocounts = columns, pseudocounts
        self._occupancy = columns.rates(columns.weights).filled[:-1]
        depth = np.average(columns.counts.sum(axis=1), weights=self._occupancy)
        self.depth = float(np.clip(depth, 1, _MAX_DEPTH))
        self._all = self._summary(columns.weights, self.depth, columns.counts)
        own = self._all.features
        windows = _window_means(own, _NEAR), _window_means(own, _FAR)
        ends = np.zeros((len(own), 3))
        ends[0, 0], ends[-1, 1], ends[:, 2] = 1, 1, _size(self.depth)
        letters = 2 * with_last_place(self._all.frequencies)
        self._shared = np.hstack([*_shifted(own, 1), *windows, letters, ends])

    @cached_property
    def general(self) -> View:
        """The view before anything is known about the sequence."""
        return self._view(self._summary(self.columns.weights, self.depth), [1, 0, 0, 0])

    def focused(self, residues: Residues, placement: Floats) -> View:
        """The view that favours the rows that resemble a sequence, given its (W, L) posteriors."""
        columns = self.columns
        letters = placement @ residues.letters
        similarity = columns.row_sums(letters @ _log_odds(columns.background))
        similarity /= letters.sum() + _DOUBT
        weights = columns.weights * np.exp(_FOCUS * (similarity - similarity.max()))
        weights /= weights.sum()
        kept = min(_other_rows(weights) / max(_other_rows(columns.weights), 1e-9), 1)
        depth = 1 + (self.depth - 1) * kept
        facts: list[Any] = [0, columns.weights @ similarity, weights @ similarity, _size(depth)]
        return self._view(self._summary(weights, depth), facts)

    def _view(self, near: _Summary, facts: list[float]) -> View:
        own = near.features
        parts = *_shifted(own, 1), _window_means(own, _NEAR), np.tile(facts, (len(own), 1))
        tables = np.array(self._all.tables + near.tables)
        counts = self._all.counts, near.counts
        return View(np.hstack([self._shared, *parts]), tables, self._occupancy, counts)

    def _summary(self, weights: Floats, depth: float, counts: Floats | None = None) -> _Summary:
        model = self.columns.background
        frequencies, rates = self.columns.frequencies(weights), self.columns.rates(weights)
        if counts is None:  # PSIC's own would cost columns² × rows for every sequence
            counts = frequencies * (1 + (depth - 1) * rates.filled[:-1, None])
        psic = _psic(counts, model, self._pseudocounts)
        mean = frequencies @ _log_odds(model)
        conservation = (frequencies * mean).sum(axis=1)
        depths = _size(counts.sum(axis=1))
        letters = np.column_stack([conservation, depths, frequencies @ _kinds(model)])
        shares = np.transpose(rates)
        features = np.hstack([shares, np.log1p(5 * depth * shares) / 2, with_last_place(letters)])
        return _Summary(features, [psic, mean], frequencies, counts)


def residue_features(sequence: Sequence, model: Background) -> Residues:
    size = len(model.letters)
    letters = np.eye(size + 1, size)[model.places[sequence.codes]]
    from_start = np.exp(-np.arange(len(sequence))[:, None] / _END_REACH)
    ends = np.c_[from_start, from_start[::-1]]
    windows = 2 * _window_means(letters, _NEAR), 3 * _window_means(letters, _FAR)
    features = np.hstack([*_shifted(letters, 1), *windows, *_shifted(letters @ _kinds(model), 4)])
    return Residues(np.c_[features, ends], np.c_[letters, ends, np.ones(len(sequence))])


def with_last_place(values: Floats) -> Floats:
    """Values by column, and zeros for the place after all columns."""
    return np.concatenate([values, np.zeros((1, *values.shape[1:]))])


def _psic(counts: Floats, model: Background, pseudocounts: float) -> Floats:
    return np.log(smoothed(counts, model, pseudocounts) / model.frequencies)


def _shifted(values: Floats, reach: int) -> list[Floats]:
    padded = _padded(values, reach)
    return [padded[start : start + len(values)] for start in range(2 * reach + 1)]


def _window_means(values: Floats, reach: int) -> Floats:
    sums, width = _padded(values, reach + 1)[:-1].cumsum(axis=0), 2 * reach + 1
    return (sums[width:] - sums[:-width]) / width


def _padded(values: Floats, rows: int) -> Floats:
    zeros = np.zeros((rows, values.shape[1]))
    return np.concatenate([zeros, values, zeros])


@cache
def _kinds(model: Background) -> Floats:
    kinds = _KINDS[len(model.letters)]
    return np.array([np.isin(model.letters, encode(kind)) for kind in kinds], float).T


@cache
def _log_odds(model: Background) -> Floats:
    return np.log(model.substitutions / model.frequencies)


def _other_rows(weights: Floats) -> float:
    """The effective number of rows beyond the first."""
    return max(1 / float(weights @ weights) - 1, 0)


def _size(rows: Floats | float) -> Floats:
    return np.log(np.clip(rows, 1, _MAX_DEPTH)) / 2
