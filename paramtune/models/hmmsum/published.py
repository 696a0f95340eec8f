"""Read the text files in which the authors distribute HMMSTR and HMMSUM's counts."""

import math
from contextlib import suppress
from pathlib import Path

import numpy as np

from paramtune.arrays import Floats
from paramtune.errors import InputError
from paramtune.formats.text import read_text
from paramtune.models.hmmsum.hmmstr import AMINO_ACIDS, Hmmstr
from paramtune.models.hmmsum.matrices import StateMatrices
from paramtune.sequences.sequence import STANDARD_LETTERS

FILE_NAMES = _MODEL, _PAIRS, _LETTERS = "model_R.hmm", "observed", "expected"

# The number and the words of a line that is not blank.
Line = tuple[int, list[str]]


def read_state_matrices(folder: Path) -> StateMatrices:
    hmmstr = read_hmmstr(folder)
    pairs = _counts(_member(folder, _PAIRS), hmmstr.states, AMINO_ACIDS)
    letters = _counts(_member(folder, _LETTERS), hmmstr.states, 1)
    return StateMatrices(hmmstr, pairs, letters[:, 0])


def read_hmmstr(folder: Path) -> Hmmstr:
    path = _member(folder, _MODEL)
    lines = _lines(path)

    def find(keyword: str) -> list[int]:
        if found := [index for index, (_, words) in enumerate(lines) if words[0] == keyword]:
            return found
        cause = f"no line starts with {keyword}: this is not a complete HMMSTR model"
        raise InputError(cause, path)

    def after(index: int, rows: int, width: int) -> Floats:
        if index + rows >= len(lines):
            raise InputError("the file ends too early", path, lines[-1][0])
        return _table(lines[index + 1 : index + 1 + rows], width, path)

    def beside(keyword: str, width: int) -> Floats:
        number, words = lines[find(keyword)[0]]
        return _table([(number, words[1:])], width, path)[0]

    for number, words in lines:
        if words[0] == "alphabet" and words[1:] != [STANDARD_LETTERS["protein"]]:
            raise InputError(f"the alphabet must be {STANDARD_LETTERS['protein']}", path, number)
    emissions = np.array([after(index, 2, AMINO_ACIDS // 2).ravel() for index in find("node")])
    states = len(emissions)
    if (declared := beside("num_nodes", 1)[0]) != states:
        raise InputError(f"num_nodes is {declared:g}, but the file has {states} nodes", path)
    transitions = after(find("transit_freqs")[0], states + 1, states + 1)
    return Hmmstr(beside("default_bg_freqs", AMINO_ACIDS), emissions, transitions).checked(path)


def _member(folder: Path, name: str) -> Path:
    for path in folder / name, folder / f"{name}.gz":
        if path.is_file():
            return path
    raise InputError(f"the folder holds neither {name} nor {name}.gz", folder)


def _counts(path: Path, states: int, rows: int) -> Floats:
    table = _table(_lines(path), AMINO_ACIDS, path)
    if len(table) != states * rows:
        raise InputError(
            f"the file has {len(table):,} lines of counts, but the {states} states of "
            f"{_MODEL} need {states * rows:,}; it is truncated or belongs to another model",
            path,
        )
    if not table.any():
        raise InputError("every count is 0", path)
    return table.reshape(states, rows, AMINO_ACIDS)


def _lines(path: Path) -> list[Line]:
    numbered = enumerate(read_text(path).split("\n"), 1)
    return [(number, words) for number, line in numbered if (words := line.split())]


def _table(lines: list[Line], width: int, path: Path) -> Floats:
    table = np.empty((len(lines), width))
    for row, (number, words) in zip(table, lines, strict=True):
        if len(words) != width:
            raise InputError(f"expected {width} numbers, but found {len(words)}", path, number)
        row[:] = [_amount(word, path, number) for word in words]
    return table


def _amount(word: str, path: Path, line: int) -> float:
    with suppress(ValueError):
        if 0 <= (amount := float(word)) < math.inf:
            return amount
    raise InputError(f"expected a number of 0 or more, but found {word!r}", path, line)
