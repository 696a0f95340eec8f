"""Draw training examples: families about evenly, cut to size, and varied so as not to be learnt."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paramtune.models.context.network import STATES, Letters, letters_of
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import Sequence

_LONGEST = 260  # residues; of longer pairs a stretch is taken
_STRETCH, _MARGIN = 180, 80  # its aligned pairs, and the unpaired residues kept at an end
_LONGEST_CHAIN = 400
_UNRELIABLE = 0.3  # the weight of an aligned pair outside the core
# References are mostly cut to their domains, and users' sequences are not. So an end sometimes
# gains a piece of another sequence.
_FLANK_RATE, _FLANK_LENGTH = 0.08, 35


class Example(NamedTuple):
    """Two sequences, the positions of their aligned pairs, and each pair's weight."""

    a: Letters
    b: Letters
    i: NDArray[np.intp]
    j: NDArray[np.intp]
    weights: NDArray[np.float64]


class Chain(NamedTuple):
    """A sequence and its secondary structure, as places in `STATES`."""

    letters: Letters
    states: NDArray[np.intp]


class Examples:
    """A family is drawn in proportion to the square root of its number of pairs."""

    def __init__(self, pairs: Iterable[Pair], structures: Iterable[Sequence] = ()) -> None:
        self._pairs = list(pairs)
        self._chains = [_chain(sequence) for sequence in structures]
        sizes = Counter(pair.family for pair in self._pairs)
        self._bounds = np.cumsum([sizes[pair.family] ** -0.5 for pair in self._pairs])

    @property
    def has_chains(self) -> bool:
        return bool(self._chains)

    def pairs(self, count: int, random: np.random.Generator) -> list[Example]:
        return [self._flanked(_stretch(self._pair(random), random), random) for _ in range(count)]

    def chains(self, count: int, random: np.random.Generator) -> list[Chain]:
        chosen = random.integers(len(self._chains), size=count) if self._chains else ()
        return [_piece(self._chains[index], random) for index in chosen]

    def _pair(self, random: np.random.Generator) -> Pair:
        return self._pairs[self._bounds.searchsorted(random.random() * self._bounds[-1])]

    def _flanked(self, example: Example, random: np.random.Generator) -> Example:
        def flank(*, leads: bool) -> Letters:
            if random.random() >= _FLANK_RATE:
                return example.a[:0]
            codes, size = self._pair(random).b.codes, 1 + int(random.exponential(_FLANK_LENGTH))
            return letters_of(codes[:size] if leads else codes[-size:])

        a, b = ([flank(leads=True), own, flank(leads=False)] for own in (example.a, example.b))
        i, j = example.i + len(a[0]), example.j + len(b[0])
        return Example(np.concatenate(a), np.concatenate(b), i, j, example.weights)


def _stretch(pair: Pair, random: np.random.Generator) -> Example:
    i = np.flatnonzero(pair.partner >= 0)
    j = pair.partner[i].astype(np.intp)
    weights = np.where(pair.core_partner[i] >= 0, 1.0, _UNRELIABLE)
    if max(len(pair.a), len(pair.b)) <= _LONGEST:
        return Example(letters_of(pair.a.codes), letters_of(pair.b.codes), i, j, weights)
    middle = int(random.integers(len(i)))
    first = max(0, min(middle - _STRETCH // 2, len(i) - _STRETCH))
    # An insertion of a whole domain must not make the stretch long again.
    near = np.maximum(abs(i - i[middle]), abs(j - j[middle])) <= _LONGEST
    kept = first + np.flatnonzero(near[first : first + _STRETCH])

    def cut(sequence: Sequence, positions: NDArray[np.intp]) -> tuple[Letters, NDArray[np.intp]]:
        start = max(0, positions[kept[0]] - (_MARGIN if kept[0] == 0 else 0))
        stop = positions[kept[-1]] + 1 + (_MARGIN if kept[-1] == len(i) - 1 else 0)
        return letters_of(sequence.codes[start:stop]), positions[kept] - start

    (a, in_a), (b, in_b) = cut(pair.a, i), cut(pair.b, j)
    return Example(a, b, in_a, in_b, weights[kept])


def _chain(sequence: Sequence) -> Chain:
    states = np.array([STATES.index(state) for state in sequence.structure or ""], np.intp)
    return Chain(letters_of(sequence.codes), states)


def _piece(chain: Chain, random: np.random.Generator) -> Chain:
    start = random.integers(max(1, len(chain.letters) - _LONGEST_CHAIN + 1))
    return Chain(*(row[start : start + _LONGEST_CHAIN] for row in chain))
