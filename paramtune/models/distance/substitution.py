"""Substitution scores at any distance, from a reversible process whose rate varies among sites."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from paramtune.arrays import Codes, Floats, Singles
from paramtune.scoring.matrix import load_matrix
from paramtune.sequences.sequence import (
    RARE_AMINO_ACIDS,
    STANDARD_LETTERS,
    Alphabet,
    encode,
    standard_places,
)

DISTANCES = np.geomspace(0.004, 8, 96)  # substitutions a site
_SITE_RATES = np.array([0.137, 0.477, 1.0, 2.386])  # quartiles of a gamma of shape 1 (Yang 1994)
# Per thousand residues of natural proteins, in the order of the standard letters.
_COMPOSITION = 82, 14, 55, 67, 39, 71, 23, 59, 58, 97, 24, 41, 47, 39, 55, 66, 54, 69, 11, 29
_VTML_UNIT = np.log(2) / 2  # VTML80 (Müller et al. 2002) is in half bits


class Substitution(NamedTuple):
    """Log-odds in nats and the expected identity, at each of `DISTANCES`."""

    # Each letter code's row in a matrix. All unknown letters share the last, which scores 0.
    places: Codes
    matrices: Singles
    identities: Floats

    def steps(self, identities: Floats | float) -> Any:
        """Which of the distances leaves each of the identities."""
        return np.searchsorted(-self.identities[:-1], -identities)


@lru_cache(maxsize=64)
def substitution(alphabet: Alphabet, transitions: float = 1.0) -> Substitution:
    """For nucleotides, a transition is `transitions` times as fast as a transversion."""
    if alphabet == "protein":
        codes = encode(STANDARD_LETTERS[alphabet])
        background = np.divide(_COMPOSITION, sum(_COMPOSITION))
        exchange = np.exp(_VTML_UNIT * load_matrix("VTML80").scores[np.ix_(codes, codes)])
    else:
        exchange, background = np.ones((4, 4)), np.full(4, 0.25)
        exchange[[0, 2, 1, 3], [2, 0, 3, 1]] = transitions
    np.fill_diagonal(exchange, 0)
    leaving = exchange @ background
    roots = np.sqrt(np.outer(background, background))
    # With the rates in symmetric form S, the odds after a time t are exp(t S) / roots.
    speeds, axes = np.linalg.eigh((exchange * roots - np.diag(leaving)) / (leaving @ background))
    decay = np.exp(np.multiply.outer(np.outer(DISTANCES, _SITE_RATES), speeds)).mean(axis=1)
    odds = (axes * decay[:, None]) @ axes.T / roots
    matrices = np.pad(np.log(odds), [(0, 0), (0, 1), (0, 1)]).astype(np.float32)
    identities = odds.diagonal(axis1=1, axis2=2) @ background**2
    return Substitution(standard_places(alphabet, RARE_AMINO_ACIDS), matrices, identities)
