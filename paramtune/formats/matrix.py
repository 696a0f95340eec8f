"""Substitution matrices in the layouts of NCBI, RIBOSUM and AAindex, or from a spreadsheet."""

import csv
import re
from pathlib import Path

import numpy as np

from paramtune.arrays import Floats
from paramtune.errors import InputError, blaming
from paramtune.formats.text import read_text

_LETTER = re.compile(r"[A-Za-z*?.-]")
_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,9}\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?")
_COMMENT = re.compile(r"""(?:^["']?|\s)#""")
_AAINDEX = re.compile(r"^[ \t]*M\s+rows\s*=\s*(\S+),\s*cols\s*=\s*(\S+)", re.MULTILINE)
_FEWEST_LETTERS = 4
_MINUS_SIGNS = str.maketrans("−–", "--")

_Line = tuple[int, list[str]]


def read_matrix_file(path: Path) -> tuple[str, Floats]:
    """The letters and their square table of scores; a triangle is mirrored."""
    text = read_text(path).translate(_MINUS_SIGNS)
    with blaming(path):
        letters, lines = _header_and_rows(_from_aaindex(text))
        if _are_frequencies(lines, len(letters)):
            del lines[0]
        rows = _rows_by_letter(letters, lines)
        return letters, _square(letters, [rows[letter] for letter in letters])


def _from_aaindex(text: str) -> str:
    """AAindex lists the letters as `M rows = ARND..., cols = ARND...`."""
    if not (entries := list(_AAINDEX.finditer(text))):
        return text
    if len(entries) > 1:
        raise InputError(f"the file holds {len(entries):,} AAindex entries; save one on its own")
    (entry,) = entries
    if entry[1] != entry[2]:
        raise InputError("the rows and the columns of this AAindex entry have different letters")
    return "\n" * text.count("\n", 0, entry.start()) + " ".join(entry[2]) + text[entry.end() :]


def _are_frequencies(lines: list[_Line], size: int) -> bool:
    """RIBOSUM files give the letters' frequencies before their scores."""
    cells = lines[0][1] if len(lines) > size else []
    if len(cells) != size or not all(map(_NUMBER.fullmatch, cells)):
        return False
    return min(map(float, cells)) >= 0 and abs(sum(map(float, cells)) - 1) < 0.02


def _header_and_rows(text: str) -> tuple[str, list[_Line]]:
    """The header is the first line of single letters; it may have a label in its corner."""
    lines = [_COMMENT.split(line, maxsplit=1)[0] for line in text.split("\n")]
    for index, line in enumerate(lines):
        delimiter = next((mark for mark in ";,\t" if mark in line), None)
        cells = _cells(line, delimiter)
        cells = cells[1:] if cells and not _LETTER.fullmatch(cells[0]) else cells
        if len(cells) >= _FEWEST_LETTERS and all(map(_LETTER.fullmatch, cells)):
            letters = "".join(cells).upper()
            if twice := [letter for letter in letters if letters.count(letter) > 1]:
                raise InputError(f"the header has {twice[0]} twice", line=index + 1)
            split = enumerate((_cells(row, delimiter) for row in lines), 1)
            rows = [(number, row) for number, row in split if row and row != cells]
            # Printed triangles have their letters underneath.
            return letters, [row for row in rows if row[0] > index + 1] or rows
    raise InputError("not a matrix: no line lists the letters of the columns, such as A R N D ...")


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter not in (",", ";"):
        return line.replace('"', "").split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells if cell.strip()]


def _rows_by_letter(letters: str, lines: list[_Line]) -> dict[str, tuple[int, list[float]]]:
    rows: dict[str, tuple[int, list[float]]] = {}
    for number, cells in lines:
        labels = [cell.upper() for cell in (cells[0], cells[-1]) if _LETTER.fullmatch(cell)]
        if len(rows) == len(letters):
            if _NUMBER.fullmatch(cells[-1]) and len(cells) > _FEWEST_LETTERS:
                raise InputError(f"there are more rows than the {len(rows)} columns", line=number)
            break
        letter = labels[0] if labels else letters[len(rows)]
        if letter not in letters or letter in rows:
            fault = "comes twice" if letter in rows else "is not in the header"
            raise InputError(f"the row {letter} {fault}", line=number)
        scores = [_score(cell, number) for cell in cells if cell.upper() != letter]
        rows[letter] = number, scores
    if missing := [letter for letter in letters if letter not in rows]:
        raise InputError(f"there is no row for {', '.join(missing)}; the file may be truncated")
    return rows


def _score(cell: str, line: int) -> float:
    # A comma that is still within a cell is a decimal one.
    number = cell.lstrip("'").replace(",", ".")
    if not _NUMBER.fullmatch(number):
        raise InputError(f"{cell[:20]!r} is not a number", line=line)
    return float(number)


def _square(letters: str, rows: list[tuple[int, list[float]]]) -> Floats:
    size = len(letters)
    full = np.ones((size, size), np.bool_)
    lengths = [len(scores) for _, scores in rows]
    shape = min(full, np.tril(full), np.triu(full), key=lambda s: abs(s.sum(1) - lengths).sum())
    for letter, (line, scores), needed in zip(letters, rows, shape.sum(1), strict=True):
        if len(scores) != needed:
            raise InputError(f"the row {letter} has {len(scores)} scores, not {needed}", line=line)
    table = np.zeros((size, size))
    table[shape] = [score for _, scores in rows for score in scores]
    return np.where(shape, table, table.T)
