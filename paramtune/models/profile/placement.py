"""Place a sequence on a family's columns: the terms of that alignment, and their gradient."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from paramtune.arrays import Floats
from paramtune.dp.posterior.partition import Gaps, Posteriors, forward_backward
from paramtune.models.profile import features
from paramtune.models.profile.features import Residues, View, Views, with_last_place
from paramtune.models.profile.network import GAP_TERMS, VECTOR, ProfileNetworks, Weights
from paramtune.scoring.background import Background
from paramtune.sequences.sequence import Sequence

# The networks correct this plain profile, in nats. Deletions are cheaper in emptier columns.
_TABLE_WEIGHTS = np.array([0.4, 0.1, 0.4, 0.1])
_OPEN, _EXTEND = 4.0, 0.3
_OVERHANG_OPEN, _OVERHANG_EXTEND = 1.0, 0.1
# What a unit of a network's output is worth, so that all outputs learn at a like pace.
_GAP_UNITS, _TABLE_UNIT, _SCORE_UNIT = np.array([1, 0.2, 1, 0.2]), 0.3, 0.5
# Trust is halved at this expected PSIC score, in nats, and at this many effective rows.
_STRANGER_SCORE, _STRANGER_SPREAD, _SHALLOW = -5.0, 4.0, 0.6


class Adjustment(NamedTuple):
    """What a user may change: costs added to inner gaps, in nats, and the temperature."""

    gap_open_offset: float = 0.0
    gap_extend_offset: float = 0.0
    temperature: float = 1.0


class Placed(NamedTuple):
    """A sequence on a family's columns."""

    # Shape (columns, residues): the probability that the column holds the residue.
    posteriors: Floats
    # From 0 to 1. It is lower for a shallow family, and near 0 for a stranger to it, whose
    # posteriors can be sharp all the same.
    trust: float


class _Half(NamedTuple):
    """The columns' or the residues' side of a placement; a pair scores two vectors' product."""

    vectors: Floats
    gaps: Gaps


def place(
    networks: ProfileNetworks,
    views: Views,
    sequence: Sequence,
    adjustment: Adjustment,
    pseudocounts: float | None = None,
) -> Placed:
    """A first pass finds the rows that resemble the sequence, and the second favours them.

    Given `pseudocounts`, the first runs under the defaults, so that all trials of a study share it.
    """
    background, letters = views.columns.background, sequence.residues
    if pseudocounts is None:
        view, outputs = _focus(networks, views, letters, adjustment)
    else:
        view, outputs = _focus(networks, views, letters, Adjustment())
        view = view.resmoothed(background, pseudocounts)
    residues, own = _reading(networks, background, letters)
    posteriors = _posteriors(_half_of(view, outputs), own, adjustment)
    evidence = (posteriors @ residues.letters * view.tables[features.NEAR_PSIC]).sum()
    membership = (1 + np.tanh((evidence - _STRANGER_SCORE) / _STRANGER_SPREAD)) / 2
    return Placed(posteriors, membership * views.depth / (views.depth + _SHALLOW))


@lru_cache(maxsize=16)
def _focus(
    networks: ProfileNetworks, views: Views, letters: str, adjustment: Adjustment
) -> tuple[View, Floats]:
    residues, own = _reading(networks, views.columns.background, letters)
    view = views.focused(residues, _posteriors(_general_half(networks, views), own, adjustment))
    return view, networks.outputs("columns", view.features)


class Placement:
    """One sequence against one view. Columns beyond the sequence's ends cost nothing."""

    def __init__(self, networks: ProfileNetworks, view: View, residues: Residues) -> None:
        self._networks, self._view, self._residues = networks, view, residues
        self._halves = _column_half(networks, view), _residue_half(networks, residues)
        (self._columns, column_gaps), (self._vectors, residue_gaps) = self._halves
        self.scores, self.gaps = self._columns @ self._vectors.T, (column_gaps, residue_gaps)

    def posteriors(self, adjustment: Adjustment) -> Floats:
        """Shape (columns, residues)."""
        return _posteriors(*self._halves, adjustment)

    def expectations(self, bonus: Floats | float = 0.0) -> Posteriors:
        """The expected use of every term, with `bonus` added to the pair scores."""
        scores = self.scores + bonus
        return forward_backward(scores, *self.gaps, mode="global-local", gradient=True)

    def gradient(self, own: Posteriors, target: Posteriors) -> Weights:
        """The derivatives of `own.log_z - target.log_z` by the weights of both networks."""
        excess = own.probabilities - target.probabilities
        of_columns, of_vectors = excess @ self._vectors, excess.T @ self._columns
        tables = self._view.tables
        of_gates = np.einsum("wl,twl->wt", of_columns[:, : tables.shape[2]], tables)
        of_scores = with_last_place(np.c_[_TABLE_UNIT * of_gates, _SCORE_UNIT * of_columns])
        a, b = _shortfall(own.uses_a, target.uses_a), _shortfall(own.uses_b, target.uses_b)
        gaps_a = np.c_[with_last_place(np.c_[a.open, a.extend]), a.open_opposite, a.extend_opposite]
        gaps_b = np.c_[b.open, b.extend, b.open_opposite[1:], b.extend_opposite[1:]]
        by_column = np.c_[_GAP_UNITS * gaps_a, of_scores]
        by_residue = np.c_[_GAP_UNITS * gaps_b, of_vectors[:, -VECTOR:]]
        of_weights = self._networks.gradient("columns", self._view.features, by_column)
        return of_weights | self._networks.gradient("residues", self._residues.features, by_residue)


def _posteriors(columns: _Half, residues: _Half, adjustment: Adjustment) -> Floats:
    scores = (columns.vectors / adjustment.temperature) @ residues.vectors.T
    gaps = _adjusted(columns.gaps, adjustment), _adjusted(residues.gaps, adjustment)
    return forward_backward(scores, *gaps, mode="global-local").probabilities


def _column_half(networks: ProfileNetworks, view: View) -> _Half:
    return _half_of(view, networks.outputs("columns", view.features))


def _half_of(view: View, outputs: Floats) -> _Half:
    gates, direct = np.split(outputs[:-1, GAP_TERMS:], [features.TABLES], axis=1)
    letters = np.einsum("wt,twl->wl", _TABLE_WEIGHTS + _TABLE_UNIT * gates, view.tables)
    vectors = _SCORE_UNIT * direct
    vectors[:, : letters.shape[1]] += letters
    vectors[:, -VECTOR - 1] += view.occupancy - 1  # meets the residues' constant 1
    return _Half(vectors, _column_gaps(outputs, view.occupancy))


def _residue_half(networks: ProfileNetworks, residues: Residues) -> _Half:
    outputs = networks.outputs("residues", residues.features)
    return _Half(np.hstack([residues.direct, outputs[:, GAP_TERMS:]]), _residue_gaps(outputs))


# A study places each sequence under many parameter sets, and many sequences under each.
@lru_cache(maxsize=16)
def _reading(
    networks: ProfileNetworks, background: Background, letters: str
) -> tuple[Residues, _Half]:
    residues = features.residue_features(Sequence("", letters), background)
    return residues, _residue_half(networks, residues)


@lru_cache(maxsize=64)
def _general_half(networks: ProfileNetworks, views: Views) -> _Half:
    return _column_half(networks, views.general)


def _column_gaps(outputs: Floats, occupancy: Floats) -> Gaps:
    opens, extends, insert_opens, insert_extends = (_GAP_UNITS * outputs[:, :GAP_TERMS]).T
    inserts = np.tile([_OPEN, _EXTEND], (len(outputs), 1))
    inserts[[0, -1]] = _OVERHANG_OPEN, _OVERHANG_EXTEND
    own = opens[:-1] + _OPEN * occupancy, extends[:-1] + _EXTEND * occupancy
    return Gaps(*own, insert_opens + inserts[:, 0], insert_extends + inserts[:, 1])


def _residue_gaps(outputs: Floats) -> Gaps:
    opens, extends, *opposite = (_GAP_UNITS * outputs[:, :GAP_TERMS]).T
    return Gaps(opens, extends, *(np.r_[0.0, after] for after in opposite))


def _adjusted(gaps: Gaps, adjustment: Adjustment) -> Gaps:
    costs = Gaps(*(terms / adjustment.temperature for terms in gaps))
    costs.open_opposite[1:-1] += adjustment.gap_open_offset / adjustment.temperature
    costs.extend_opposite[1:-1] += adjustment.gap_extend_offset / adjustment.temperature
    return costs


def _shortfall(own: Gaps | None, target: Gaps | None) -> Gaps:
    assert own is not None
    assert target is not None
    return Gaps(*(wanted - used for used, wanted in zip(own, target, strict=True)))
