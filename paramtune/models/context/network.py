"""The network that reads a sequence: a short window, recurrent units both ways, a perceptron."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.recurrence import GATES
from paramtune.scoring.matrix import load_matrix
from paramtune.scoring.tape import Rows, Tape
from paramtune.sequences.sequence import LETTERS, STANDARD_LETTERS, encode

Letters = NDArray[np.intp]

ALPHABET = STANDARD_LETTERS["protein"] + "X"
UNKNOWN, OUTSIDE = len(ALPHABET) - 1, len(ALPHABET)
STATES = "HEC"
_STAND_INS = {"U": "C", "O": "K"}  # selenocysteine and pyrrolysine; B, J and Z count as X
_PLACES = np.array([ALPHABET.find(_STAND_INS.get(x, x)) % len(ALPHABET) for x in LETTERS], np.intp)

# The columns of the output. The last two predictions serve only to guide the training.
VECTOR = slice(0, 24)
BIAS, OPEN, OPEN_AFTER, EXTEND_AFTER = range(VECTOR.stop, VECTOR.stop + 4)
SCORING = slice(0, EXTEND_AFTER + 1)
STRUCTURE = slice(SCORING.stop, SCORING.stop + len(STATES))
PARTNER = slice(STRUCTURE.stop, STRUCTURE.stop + len(ALPHABET))

_REACH, _EMBEDDING, _WIDTH, _UNITS = 3, 12, 64, 48
# Each matrix's rows, columns and initial gain.
_LINEAR = {
    "window": ((2 * _REACH + 1) * _EMBEDDING, _WIDTH, 1.0),
    "gates": (_WIDTH, 2 * GATES * _UNITS, 0.7),
    "states": (2 * _UNITS, _WIDTH, 0.5),
    "widen": (_WIDTH, 2 * _WIDTH, 1.0),
    "narrow": (2 * _WIDTH, _WIDTH, 0.5),
    "output": (_WIDTH, PARTNER.stop, 0.2),
}
_MEMORIES = "memory_onward", "memory_backward"
HIDDEN = {*_LINEAR, *_MEMORIES} - {"output"}
SHAPES: dict[str, tuple[int, ...]] = {
    "neighbours": (OUTSIDE + 1, _EMBEDDING),
    "letters": (OUTSIDE + 1, _WIDTH),
    **{name: (rows, columns) for name, (rows, columns, _) in _LINEAR.items()},
    **{f"{name}_bias": (columns,) for name, (_, columns, _) in _LINEAR.items()},
    **dict.fromkeys(_MEMORIES, (_UNITS, GATES * _UNITS)),
    # These two belong to `terms`.
    "matrix": (len(ALPHABET), len(ALPHABET)),
    "lengths": (4, 5),
}


def letters_of(codes: NDArray[np.uint8]) -> Letters:
    return _PLACES[codes]


def untrained(random: np.random.Generator) -> dict[str, NDArray[Any]]:
    """Random weights that score about as `posterior` does."""
    spreads = {name: gain / rows**0.5 for name, (rows, _, gain) in _LINEAR.items()}
    spreads |= {"neighbours": 0.7, "letters": 0.3, **dict.fromkeys(_MEMORIES, 0.7 / _UNITS**0.5)}
    weights = {name: random.normal(0, spreads.get(name, 0), SHAPES[name]) for name in SHAPES}
    # The units start with memories from 2 to 40 residues long.
    weights["gates_bias"].reshape(2, GATES, _UNITS)[:, 1] = np.linspace(-3, 0.5, _UNITS)
    codes = encode(ALPHABET)
    weights["matrix"] = load_matrix("PFASUM43").scores[np.ix_(codes, codes)] / 5.3
    return {name: array.astype(np.float32) for name, array in weights.items()}


def pack(sequences: Sequence[Letters]) -> tuple[Letters, list[slice]]:
    """The sequences in one row, too far apart to see each other, and where each lies."""
    starts = np.cumsum([_REACH, *(len(letters) + _REACH for letters in sequences)]).tolist()
    places = [slice(at, at + len(each)) for at, each in zip(starts, sequences, strict=False)]
    packed = np.full(starts[-1], OUTSIDE, np.intp)
    for place, letters in zip(places, sequences, strict=True):
        packed[place] = letters
    return packed, places


def read(tape: Tape, packed: Letters, dropout: Callable[[Rows], Rows] | None = None) -> Rows:
    """The outputs at every position. `dropout` gives the factors for a layer's units."""

    def thinned(rows: Rows) -> Rows:
        return tape.scaled(rows, dropout(rows)) if dropout else rows

    def recurrent(rows: Rows) -> Rows:
        states = tape.recurrent("memory", tape.linear("gates", rows), packed != OUTSIDE)
        return tape.linear("states", thinned(states))

    def perceptron(rows: Rows) -> Rows:
        return tape.linear("narrow", thinned(tape.rectified(tape.linear("widen", rows))))

    rows = tape.rectified(tape.linear("window", tape.window("neighbours", packed, _REACH)))
    rows = tape.plus_letters("letters", rows, packed)
    return tape.linear("output", tape.residual(tape.residual(rows, recurrent), perceptron))
