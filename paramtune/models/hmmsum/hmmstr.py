"""HMMSTR (Bystroff et al. 2000): which local structure each position of a protein is likely in."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from paramtune.arrays import Floats
from paramtune.dp.states import state_probabilities
from paramtune.errors import InputError
from paramtune.scoring.psic import shares
from paramtune.sequences.sequence import (
    STANDARD_LETTERS,
    Msa,
    Sequence,
    letter_counts,
    standard_places,
)

AMINO_ACIDS = len(STANDARD_LETTERS["protein"])
PLACES = standard_places("protein")

# The constants of the authors' program.
_BACKGROUND_SHARE = 0.01
_SHARPNESS = 1.5
_SUM_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class Hmmstr:
    """A hidden Markov model over the 20 amino acids."""

    background: Floats  # shape (20,)
    emissions: Floats  # shape (states, 20)
    # Shape (states + 1, states + 1), from row to column. Index 0 is the silent state.
    transitions: Floats

    @property
    def states(self) -> int:
        return len(self.emissions)

    def checked(self, path: Path) -> Hmmstr:
        """The model itself, if its numbers are probabilities that explain any sequence."""
        moves = self.transitions.sum(axis=1)
        # A state without a successor is allowed: it can only end a sequence.
        totals = np.hstack([self.background.sum(), self.emissions.sum(axis=1), moves[moves > 0]])
        if not (self.background.all() and np.allclose(totals, 1, atol=_SUM_TOLERANCE)):
            raise InputError("the model is damaged: its probabilities do not sum to 1", path)
        # A path that is longer than the number of states has a loop, so it can go on for ever.
        reached = self.transitions[0] > 0
        for _ in range(self.states + 1):
            reached = reached @ self.transitions > 0
        if self.transitions[0, 0] or not reached.any():
            raise InputError("the model is damaged: its paths cannot emit a long sequence", path)
        return self

    def gamma(self, weights: Floats) -> Floats:
        """Each state's probability at each position, from letter weights of shape (length, 20)."""
        return state_probabilities(np.exp(weights @ self._log_odds), *self._moves)

    @cached_property
    def _log_odds(self) -> Floats:
        odds = (self.emissions / self.background + _BACKGROUND_SHARE) / (1 + _BACKGROUND_SHARE)
        return _SHARPNESS * np.log(odds).T

    @cached_property
    def _moves(self) -> tuple[NDArray[np.generic], ...]:
        direct = self.transitions[1:, 1:]
        sources, targets = np.nonzero(direct)
        starts, exits = self.transitions[0, 1:], self.transitions[1:, 0]
        return tuple(map(np.array, (starts, exits, sources, targets, direct[sources, targets])))


def letter_weights(sequence: Sequence) -> Floats:
    """Shape (length, 20): 1 for a residue, a profile's frequencies, all 0 for an unknown letter."""
    if sequence.profile is not None:
        return column_frequencies(sequence.profile, sequence_weights(sequence.profile))
    return np.eye(AMINO_ACIDS + 1, AMINO_ACIDS)[PLACES[sequence.codes]]


def sequence_weights(msa: Msa) -> Floats:
    """Weights that sum to 1 and grow with a row's distance from the rest (Vingron and Argos 1989).

    The distance of two rows is the number of columns in which they differ, plus one, so that
    equal rows keep a weight.
    """
    rows = len(msa.rows)
    distances = np.full(rows, float(rows))
    for code in np.unique(msa.codes):
        has_letter = msa.codes == code
        distances += has_letter @ (rows - has_letter.sum(axis=0))
    return distances / distances.sum()


def column_frequencies(msa: Msa, weights: Floats) -> Floats:
    """Shape (width, 20). A column without amino acids is all 0."""
    return shares(letter_counts(PLACES[msa.codes], AMINO_ACIDS, weights))
