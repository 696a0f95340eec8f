"""PHYLIP: strict or relaxed names, interleaved or sequential rows.

The file does not say which it is, so each layout is tried against the header's counts.
"""

import re
from collections.abc import Callable

from paramtune.errors import InputError
from paramtune.formats.draft import GAPS, Draft, truncated

START = re.compile(r"\s*+(\d{1,9})[ \t]+(\d{1,9})(?:[ \t]+[IS])?[ \t]*(?:\n|\Z)", re.IGNORECASE)
_HEADER = re.compile(r"^[ \t]*(\d{1,9})[ \t]+(\d{1,9})(?:[ \t]+[ISis])?[ \t]*$", re.MULTILINE)
_ROW = re.compile(f"[A-Za-z{re.escape(GAPS)}]*")
_STRICT_NAME_LENGTH = 10

_NameSplitter = Callable[[str], tuple[str, str]]


def parse(text: str, suffix: str = "") -> list[Draft]:
    _, *parts = _HEADER.split(text)
    return [
        _alignment(int(count), int(width), body)
        for count, width, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True)
    ]


def _alignment(count: int, width: int, body: str) -> Draft:
    lines = [line for line in body.split("\n") if line.strip()]
    promised = f"{count:,} sequences of {width:,} columns"
    if len(lines) < count or len(_squeezed(body)) < count * (width + 1):
        raise truncated(f"it ends before the {promised} that its PHYLIP header gives")
    for split_name in _relaxed, _strict:
        layouts = _interleaved(lines, count, split_name), _sequential(lines, width, split_name)
        fitting = [draft for draft in layouts if _fits(draft, count, width)]
        if len(fitting) == 2 and fitting[0] != fitting[1] and "\n\n" not in body.strip():
            raise InputError(
                "the PHYLIP rows fit both the interleaved and the sequential layout; "
                "save the alignment with one line per sequence, or as FASTA"
            )
        if fitting:
            return fitting[0]
    raise InputError(
        f"the rows are not the {promised} that the PHYLIP header gives; the file may be truncated"
    )


def _fits(draft: Draft, count: int, width: int) -> bool:
    rows = draft.rows
    return len(rows) == count and all(len(row) == width and _ROW.fullmatch(row) for row in rows)


def _interleaved(lines: list[str], count: int, split_name: _NameSplitter) -> Draft:
    draft = Draft([], [])
    for index, line in enumerate(lines[:count]):
        name, start = split_name(line)
        rest = lines[index + count :: count]
        if all(later.split()[0] == name for later in rest):
            rest = [split_name(later)[1] for later in rest]
        draft.names.append(name)
        draft.rows.append(_squeezed(start + "".join(rest)))
    return draft


def _sequential(lines: list[str], width: int, split_name: _NameSplitter) -> Draft:
    draft = Draft([], [])
    for line in lines:
        if draft.rows and len(draft.rows[-1]) < width:
            draft.rows[-1] += _squeezed(line)
        else:
            name, start = split_name(line)
            draft.names.append(name)
            draft.rows.append(_squeezed(start))
    return draft


def _relaxed(line: str) -> tuple[str, str]:
    name, *rest = line.split(maxsplit=1)
    return name, "".join(rest)


def _strict(line: str) -> tuple[str, str]:
    return line[:_STRICT_NAME_LENGTH].strip(), line[_STRICT_NAME_LENGTH:]


def _squeezed(text: str) -> str:
    return "".join(text.split())
