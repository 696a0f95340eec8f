"""CSV and TSV tables as spreadsheets save them."""

import csv
import re
from collections.abc import Iterator

from paramtune.errors import InputError

_DELIMITERS = "\t,;|"
_TITLE_ROWS = 50
_LINE = re.compile(r".*\n|.+")
_SPREADSHEET_ERRORS = ("#NAME?", "#VALUE!", "#REF!", "Err:")

# A column's name, or the names that it may have, in order of preference.
Column = str | tuple[str, ...]


def header_with(names: tuple[str, ...]) -> re.Pattern[str]:
    """The pattern of a text whose header has one of these columns."""
    cell = "|".join(name.replace("_", "[ _-]?") for name in names)
    return re.compile(
        rf"(?:.*\n){{0,{_TITLE_ROWS}}}?(?:.*[\t,;|])?[ \"'#]*(?:{cell})[ \"']*(?:[\t,;|]|\n|\Z)",
        re.IGNORECASE,
    )


def row_in(cell: str, line: int) -> str:
    """The gapped row in a cell."""
    if cell.startswith(_SPREADSHEET_ERRORS):
        raise InputError(
            f"a spreadsheet took a row that starts with - for a formula and left {cell[:10]}; "
            "import the column as text",
            line=line,
        )
    # An apostrophe or = is what a spreadsheet puts before a leading gap.
    return "".join(cell.lstrip("'=").strip('"').split())


def read_table(
    text: str, needed: tuple[Column, ...], wanted: tuple[Column, ...] = ()
) -> Iterator[tuple[int, list[str]]]:
    """Each row's line and its cells in the named columns; an absent optional one is blank."""
    # The csv module's own limit on a cell is global, and below ours on a sequence.
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    start, header_line, delimiter, header = _find_header(text, needed)
    required, optional = ([_name_in(header, c) for c in some] for some in (needed, wanted))
    if twice := [name for name in required + optional if header.count(_key(name)) > 1]:
        raise InputError(f"the table has two columns named {twice[0]}", line=header_line)
    keys = map(_key, required + optional)
    places = [header.index(key) if key in header else None for key in keys]
    lines = (found[0] for found in _LINE.finditer(text, start))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    try:
        for cells in reader:
            line = header_line + reader.line_num
            row = [cells[at].strip() if at is not None and at < len(cells) else "" for at in places]
            if not any(row) or _key(row[0]) == _key(required[0]):
                continue
            if len(cells) > len(header) and any(cell.strip() for cell in cells[len(header) :]):
                cause = f"the row has {len(cells)} cells, but the header has {len(header)}"
                raise InputError(cause, line=line)
            if all(row[: len(required)]):
                yield line, row
            elif not cells[0].startswith("#"):
                hint = "; the file may be truncated" if len(cells) < len(header) else ""
                raise InputError(f"the row has no {required[row.index('')]}{hint}", line=line)
    except csv.Error as error:
        line = header_line + reader.line_num
        raise InputError(f"the table is damaged ({error})", line=line) from None


def _find_header(text: str, required: tuple[Column, ...]) -> tuple[int, int, str, list[str]]:
    """Where the header ends, its line, the delimiter and the columns' keys."""
    lacking = [_name_in([], column) for column in required]
    for number, line in zip(range(1, _TITLE_ROWS + 2), _LINE.finditer(text), strict=False):
        for delimiter in _DELIMITERS:
            header = [*map(_key, next(csv.reader([line[0]], delimiter=delimiter)))]
            names = (_name_in(header, column) for column in required)
            missing = [name for name in names if _key(name) not in header]
            if not missing:
                return line.end(), number, delimiter, header
            lacking = min(lacking, missing, key=len)
    raise InputError(f"the table has no column named {' or '.join(lacking)}")


def _name_in(header: list[str], column: Column) -> str:
    names = (column,) if isinstance(column, str) else column
    return next((name for name in names if _key(name) in header), names[0])


def _key(column: str) -> str:
    return "".join(filter(str.isalnum, column[:40].lower()))
