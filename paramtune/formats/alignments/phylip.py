"""PHYLIP and PAML: strict or relaxed names, interleaved or sequential rows.

The file does not say which it is, so each layout is tried against the header's counts.
"""

import re
from collections.abc import Callable
from itertools import product

from paramtune.errors import InputError
from paramtune.formats.draft import Draft, truncated

_COUNTS = r"(\d{1,9})[ \t]+(\d{1,9})((?:[ \t]+[A-Za-z]{1,3}){0,4})[ \t]*"
START = re.compile(rf"\s*+{_COUNTS}(?:\n|\Z)(?!\s*\()")  # a tree has such a header too
_HEADER = re.compile(rf"^[ \t]*{_COUNTS}$(?!\s*\()", re.MULTILINE)
_LETTER = "[-A-Za-z.~*/?!]"  # no underscore, which would let a name pass for residues
_ROW = re.compile(f"{_LETTER}*")
_NO_REMARK = re.compile(rf"{_LETTER}{{25}}|[-A-Z.]{{10}}|^[-A-Z.?\s\d]+$|^[-acgtun.?\s\d]+$")
_OPTION_LINE = re.compile(r"\s*[A-Z][\s\d]*")
_STRICT_NAME_LENGTH = 10
_SHORTEST_BLOCK = 50

_NameSplitter = Callable[[str], tuple[str, str]]


def parse(text: str, suffix: str = "") -> list[Draft]:
    first, *others = _HEADER.finditer(text)
    drafts = []
    for following in others:  # the header of another alignment, or a ruler of two numbers
        if draft := _alignment(first, text[first.end() : following.start()]):
            drafts.append(draft)
            first = following
    if draft := _alignment(first, text[first.end() :]):
        return [*drafts, draft]
    raise _misfit(int(first[1]), int(first[2]), text[first.end() :])


def _alignment(header: re.Match[str], body: str) -> Draft | None:
    count, width = int(header[1]), int(header[2])
    if not count or len(body) < count * width:
        return None
    lines = [line for line in body.split("\n") if line.strip()]
    while header[3] and lines and _OPTION_LINE.fullmatch(lines[0]) and len(lines[0].split()) > 1:
        del lines[0]
    # A line of digits gives positions, unless it is a name.
    readings = [[line for line in lines if _squeezed(line)], lines]
    splitters = _relaxed, _strict, _before_two_spaces, _before_last_word
    for has_remarks, kept, split_name in product((False, True), readings, splitters):
        layouts = (read(kept, count, width, split_name) for read in (_interleaved, _sequential))
        ended = [(draft, rest) for draft, rest in layouts if bool(rest) == has_remarks]
        fitting = [draft for draft, rest in ended if _fits(draft, rest, count, width)]
        if len(fitting) == 2 and fitting[0] != fitting[1] and "\n\n" not in body.strip():
            raise InputError(
                "the PHYLIP rows fit both the interleaved and the sequential layout; "
                "save the alignment with one line per sequence, or as FASTA"
            )
        if fitting:
            return fitting[0]
    return None


def _fits(draft: Draft, rest: list[str], count: int, width: int) -> bool:
    """Whether the rows are as the header says, and only remarks follow them."""
    rows = draft.rows
    if rest and (_NO_REMARK.search(rest[0]) or _is_row(_squeezed(_relaxed(rest[0])[1]), width)):
        return False
    if len(rest) > 1 and _NO_REMARK.search(rest[1]) and len(rest[0].split()) == 1:
        return False
    return len(rows) == count and all(_is_row(row, width) for row in rows)


def _is_row(row: str, width: int) -> bool:
    return len(row) == width and bool(_ROW.fullmatch(row))


def _misfit(count: int, width: int, body: str) -> InputError:
    """Say how the rows differ from the header, in the layout that suits them best."""
    lines = [line for line in body.split("\n") if _squeezed(line)]
    promised = f"the PHYLIP header gives {count:,} sequences of {width:,} columns"
    for rows in (
        [_squeezed(_relaxed(line)[1]) for line in lines],
        _sequential(lines, len(lines), width, _relaxed)[0].rows,
        _interleaved(lines, max(count, 1), len(body), _relaxed)[0].rows,
    ):
        if len(rows) > 1 and len(lengths := set(map(len, rows))) == 1 and rows[0]:
            found = lengths.pop()
            is_cut = len(rows) < count or (_SHORTEST_BLOCK <= found < width and found % 10 == 0)
            hint = "the file may be truncated" if is_cut else "correct the header"
            return InputError(f"{promised}, but {len(rows):,} of {found:,} follow; {hint}")
    if len(lines) < count or len(_squeezed(body)) < count * width:
        return truncated(f"{promised}, and it ends before them")
    lengths_in_order = [len(row) for row in rows]
    is_cut = lengths_in_order == sorted(lengths_in_order, reverse=True) and len(rows[-1]) < width
    last = _sequential(lines, count, width, _relaxed)[0].rows
    is_cut |= all(len(row) == width for row in last[:-1]) and len("".join(last[-1:])) < width
    hint = "; the file may be truncated" if is_cut else ""
    return InputError(f"{promised}, and the rows are not so{hint}")


def _interleaved(
    lines: list[str], count: int, width: int, split_name: _NameSplitter
) -> tuple[Draft, list[str]]:
    """The rows, and the lines after them."""
    named = [split_name(line) for line in lines[:count]]
    draft = Draft([name for name, _ in named], [_squeezed(start) for _, start in named])
    used = len(named)
    while used < len(lines) and len(draft.rows[0]) < width:
        block = lines[used : used + count]
        repeats = all(a.split()[0] == name for a, name in zip(block, draft.names, strict=False))
        for index, line in enumerate(block):
            draft.rows[index] += _squeezed(split_name(line)[1] if repeats else line)
        used += count
    return draft, lines[used:]


def _sequential(
    lines: list[str], count: int, width: int, split_name: _NameSplitter
) -> tuple[Draft, list[str]]:
    draft = Draft([], [])
    for index, line in enumerate(lines):
        if draft.rows and len(draft.rows[-1]) < width:
            draft.rows[-1] += _squeezed(line)
        elif len(draft.rows) == count:
            return draft, lines[index:]
        else:
            name, start = split_name(line)
            draft.names.append(name)
            draft.rows.append(_squeezed(start))
    return draft, []


def _relaxed(line: str) -> tuple[str, str]:
    name, *rest = line.split(maxsplit=1)
    return name, "".join(rest)


def _strict(line: str) -> tuple[str, str]:
    return line[:_STRICT_NAME_LENGTH].strip(), line[_STRICT_NAME_LENGTH:]


def _before_two_spaces(line: str) -> tuple[str, str]:
    name, _, rest = line.strip().replace("\t", "  ").partition("  ")
    return name, rest


def _before_last_word(line: str) -> tuple[str, str]:
    name, *rest = line.split()
    is_described = not "".join(rest[:-1]).isupper()
    return name, "".join(rest[-1:] if is_described else rest)


def _squeezed(text: str) -> str:
    """The text without its spaces and position numbers."""
    return "".join(word for word in text.split() if not word.isdigit())
