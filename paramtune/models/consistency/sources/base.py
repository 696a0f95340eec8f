"""What the family aligner asks of a source of pair probabilities."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.family.links import Numbers, Singles
from paramtune.sequences.sequence import Sequence

SMALLEST = 0.01  # probability that is kept


class Track(NamedTuple):
    """A sequence, and the numbers by residue that a source has read from it, if it reads any."""

    sequence: Sequence
    numbers: Singles


class Found(NamedTuple):
    """Probable pairs: a position in one sequence, one in another, and which other that is."""

    own: Numbers
    position: Numbers
    other: Numbers
    values: Singles


class Source(ABC):
    """`method` tells the user where the probabilities came from.

    A `second` source, with its greatest weight, has a say on the close pairs of a family.
    """

    method: str
    second: "tuple[Source, float] | None" = None

    def read(self, sequences: list[Sequence]) -> list[Track]:
        return [Track(each, np.empty((len(each), 0), np.float32)) for each in sequences]

    @abstractmethod
    def compare(self, firsts: list[Track], others: list[Track], skips: list[int]) -> list[Found]:
        """Each of `firsts` with `others`, of which it leaves out as many as `skips` says."""


class Tables(Source):
    """Takes one whole table of probabilities after the other from a function."""

    def __init__(
        self, method: str, table: Callable[[Sequence, Sequence], NDArray[np.floating]]
    ) -> None:
        self.method, self._table = method, table

    def compare(self, firsts: list[Track], others: list[Track], skips: list[int]) -> list[Found]:
        return [
            gathered(
                [
                    probable(self._table(a.sequence, others[k].sequence), k)
                    for k in range(skip, len(others))
                ]
            )
            for a, skip in zip(firsts, skips, strict=True)
        ]


def probable(table: NDArray[np.floating], other: int) -> Found:
    i, j = np.array(np.nonzero(table > SMALLEST), np.int32)
    return Found(i, j, np.full(len(i), other, np.int32), table[i, j].astype(np.float32))


def gathered(parts: list[Found]) -> Found:
    return parts[0] if len(parts) == 1 else Found(*map(np.concatenate, zip(*parts, strict=True)))
