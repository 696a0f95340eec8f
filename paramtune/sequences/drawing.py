"""Two aligned rows in blocks of letters."""

import numpy as np

from paramtune.arrays import Floats, Mask, Positions
from paramtune.errors import printable
from paramtune.sequences.sequence import Sequence

_COLUMNS = 60
_LONGEST_NAME = 40


def blocks(
    sides: tuple[Sequence, Sequence],
    trace: Positions,
    dont_care: Mask | None,
    confidence: Floats | None,
) -> str:
    """Rows of 60 columns, with `|` for identities and `*` for don't-care columns."""
    if not len(trace):
        return "No residues align."
    names = _shown([printable(side.name) for side in sides])
    rows = list(map(gapped, sides, trace.T))
    marks = np.array(["|" if x == y else " " for x, y in zip(*rows, strict=True)])
    if dont_care is not None:
        marks[dont_care] = "*"
    name_width, digits = max(map(len, names)), len(str(max(map(len, sides))))
    indent, drawn = " " * (name_width + digits + 2), []
    for start in range(0, len(marks), _COLUMNS):
        part, lines = slice(start, start + _COLUMNS), []
        for name, row, positions in zip(names, rows, trace.T, strict=True):
            first, last = span(positions[part]) or ("", "")
            lines.append(f"{name:<{name_width}} {first:>{digits}} {row[part]} {last}")
        lines.insert(1, indent + "".join(marks[part]))
        if confidence is not None:
            lines.append(indent + "".join(str(min(9, int(10 * p))) for p in confidence[part]))
        drawn.append("\n".join(line.rstrip() for line in lines))
    return "\n\n".join(drawn)


def _shown(names: list[str]) -> list[str]:
    """Very long names are cut, unless they would then look the same."""
    cut = [
        name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..." for name in names
    ]
    return cut if len(set(cut)) == len(set(names)) else names


def gapped(sequence: Sequence, positions: Positions) -> str:
    return "".join(sequence.residues[index] if index >= 0 else "-" for index in positions)


def span(positions: Positions) -> tuple[int, int] | None:
    """The first and last residue among the positions, counted from 1."""
    present = positions[positions >= 0]
    return (int(present[0]) + 1, int(present[-1]) + 1) if len(present) else None
