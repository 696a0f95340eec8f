"""What a family's alignment says about each of its columns, under any weights of its rows."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from paramtune.arrays import Codes, Floats, Integers, Mask
from paramtune.scoring.background import Background
from paramtune.scoring.psic import effective_counts, shares
from paramtune.sequences.sequence import GAP_CODE, Msa, letter_counts

MAX_ROWS = 1_000  # a larger alignment is sampled evenly
MIN_OCCUPANCY = 0.01  # the residues of emptier columns count as inserts
_OUTSIDE, _GAP, _RESIDUE = _STATES = range(3)


class Rates(NamedTuple):
    """The share of the rows that do each thing on their way into each column."""

    filled: Floats
    in_gap: Floats
    opens: Floats
    closes: Floats
    starts: Floats
    has_ended: Floats
    inserts: Floats


# A step is coded by the state before, the state after, and whether an insert lies between them.
_RATES_OF_STEP = np.array(
    [
        [
            after == _RESIDUE,
            after == _GAP,
            (before, after) == (_RESIDUE, _GAP),
            (before, after) == (_GAP, _RESIDUE),
            (before, after) == (_OUTSIDE, _RESIDUE),
            (before, after) == (_RESIDUE, _OUTSIDE),
            has_insert,
        ]
        for before, after, has_insert in product(_STATES, _STATES, (False, True))
    ],
    float,
)


@dataclass(frozen=True, eq=False)
class Columns:
    """The W columns of a profile, and its R rows."""

    background: Background
    # For each column of the alignment, its column here or -1. A spare last -1 serves inserts.
    index: Integers
    weights: Floats  # each row's share, which is small if many rows resemble it
    # Shape (R, W): each letter's place in the background, as `Background.places` gives it.
    places: Codes
    steps: Codes  # shape (R, W + 1): how each row enters each column, and how it leaves the last

    @classmethod
    def of(cls, msa: Msa, background: Background) -> Columns | None:
        """None if the alignment has no aligned letters."""
        rows = len(msa.rows)
        msa = msa.select(np.linspace(0, rows - 1, min(rows, MAX_ROWS), dtype=int).tolist())
        is_filled, places = msa.codes != GAP_CODE, background.places[msa.codes]
        letters = len(background.letters)
        if not (places < letters).any():
            return None
        weights = row_weights(places, letters)
        occupancy = weights @ is_filled
        kept = np.flatnonzero(occupancy >= min(MIN_OCCUPANCY, occupancy.max()))
        index = np.full(msa.width + 1, -1)
        index[kept] = np.arange(len(kept))
        steps = _steps(is_filled[:, kept], _inserts(msa, index))
        return cls(background, index, weights, places.take(kept, axis=1), steps)

    def __len__(self) -> int:
        return self.places.shape[1]

    @cached_property
    def counts(self) -> Floats:
        """PSIC's effective counts, of shape (W, letters)."""
        return effective_counts(self.places, self.background.frequencies)

    def frequencies(self, weights: Floats) -> Floats:
        """Each letter's share among the weighted rows that have one, of shape (W, letters)."""
        return shares(letter_counts(self.places, len(self.background.letters), weights))

    def rates(self, weights: Floats) -> Rates:
        """Each of W + 1 values; the last is for the place after all columns."""
        return Rates(*(letter_counts(self.steps, len(_RATES_OF_STEP), weights) @ _RATES_OF_STEP).T)

    def row_sums(self, scores: Floats) -> Floats:
        """Each row's total under scores of shape (W, letters); a gap adds nothing."""
        return np.pad(scores, ((0, 0), (0, 1)))[np.arange(len(self)), self.places].sum(axis=1)


def row_weights(places: Codes, letters: int) -> Floats:
    """Position-based weights (Henikoff and Henikoff 1994), summing to 1.

    A row's weight is a mean over its residues, in which sparse columns count for little. So neither
    a long insert nor a missing end changes it much.
    """
    counts = letter_counts(places, letters)
    rows = counts.sum(axis=1, keepdims=True)
    rarity = rows / np.maximum(counts * np.count_nonzero(counts, axis=1, keepdims=True), 1)
    rarity = np.pad(rarity, ((0, 0), (0, 1)))[np.arange(len(rows)), places].sum(axis=1)
    weights = rarity / np.maximum((places < letters) @ rows[:, 0], 1)
    return weights / weights.sum()


def _inserts(msa: Msa, index: Integers) -> Mask:
    """Whether each row has inserted residues before each column, and after the last."""
    inserts = np.zeros((len(msa.rows), index.max() + 2), np.bool_)
    for line, row in zip(inserts, msa.rows, strict=True):
        columns = index[row.columns]
        line[np.maximum.accumulate(columns)[columns < 0] + 1] = True
    return inserts


def _steps(filled: Mask, inserts: Mask) -> Codes:
    begun, unfinished = (np.maximum.accumulate(f, axis=1) for f in (filled, filled[:, ::-1]))
    states = np.pad((begun & unfinished[:, ::-1]).astype(np.uint8) + filled, ((0, 0), (1, 1)))
    return (states[:, :-1] * len(_STATES) + states[:, 1:]) * 2 + inserts
