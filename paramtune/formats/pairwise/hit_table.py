"""The tables of Foldseek, MMseqs2, BLAST and DIAMOND that hold aligned rows."""

import csv
import re
from collections.abc import Iterator
from itertools import combinations, dropwhile

from paramtune.errors import InputError
from paramtune.formats.draft import Draft
from paramtune.formats.table import header_with, read_table, row_in
from paramtune.formats.text import WrongKindOfFile

_ROWS = ("qaln", "qseq_gapped", "qseq"), ("taln", "sseq_gapped", "sseq", "tseq")
_NAMES = (
    ("query", "qseqid", "qaccver", "qacc", "qheader"),
    ("target", "sseqid", "saccver", "sacc", "theader", "subject"),
)
_HEADER = header_with(_ROWS[0])
_ROW = re.compile(r"""["'=]*+(?:[-A-Z*]{10,}+|[-A-Za-z*]{25,}+)"? *""")
_CELL = r"[^\n\t,;]*+[\t,;]"
_HIT = re.compile(
    rf"(?:{_CELL}){{0,40}}?{_ROW.pattern}[\t,;](?:{_CELL}){{0,40}}?{_ROW.pattern}(?:[\t,;\n]|\Z)"
)
# Comments, and a few title rows or a header of unknown names, may come first.
START = re.compile(rf"(?i:{_HEADER.pattern})|(?:[ \t]*+(?:#.*)?\n)*+(?:.*\n){{0,5}}?{_HIT.pattern}")
_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?")
_STATES = set("HGIEBTSCLPX-")
_ROWS_LOOKED_AT = 200
_MOST_COLUMNS = 8  # of letters: whole sequences, aligned rows, 3Di


def parse(text: str, suffix: str = "") -> list[Draft]:
    drafts = []
    table = read_table(text, _ROWS, _NAMES) if _HEADER.match(text) else _without_header(text)
    for line, (a, b, query, target) in table:
        # In these tables, lower case is masking, and says nothing of the alignment.
        rows = [row_in(cell, line).upper() for cell in (a, b)]
        names = [query or f"a{line}", target or f"b{line}"]
        drafts.append(Draft(names, rows, line=line, paired=True, unproven=True, hit="local"))
    return drafts


def _without_header(text: str) -> Iterator[tuple[int, list[str]]]:
    """The rows are the two columns of equally long letters; the names are the first others."""
    lines = [(n, x) for n, x in enumerate(text.split("\n"), 1) if x.strip("\t,; ") and x[0] != "#"]
    if not (lines := list(dropwhile(lambda line: not _HIT.match(line[1]), lines))):
        raise WrongKindOfFile("the table has no two columns of aligned rows")
    delimiter = next(mark for mark in "\t;," if mark in lines[0][1])
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    split = ((number, next(csv.reader([line], delimiter=delimiter))) for number, line in lines)
    table = [(number, [cell.strip() for cell in cells]) for number, cells in split]
    first = table[0][1]
    sample = [cells for _, cells in table[:_ROWS_LOOKED_AT] if len(cells) == len(first)]
    letters = [at for at, cell in enumerate(first) if _ROW.fullmatch(cell)][:_MOST_COLUMNS]
    if len(letters) < 2:
        raise WrongKindOfFile("the table has no two columns of aligned rows")

    def merit(columns: tuple[int, int]) -> tuple[int, int, int]:
        pairs = [[row_in(cells[at], 0) for at in columns] for cells in sample]
        gapped = sum("-" in a + b for a, b in pairs if len(a) == len(b))
        return sum(len(a) == len(b) for a, b in pairs), gapped, len(pairs[0][0])

    rows = max(combinations(letters, 2), key=merit)
    others = [at for at in range(len(first)) if at not in rows]
    names = [at for at in others if at < 2 or not _NUMBER.fullmatch(first[at])]
    are_scores = all("." in cell and _NUMBER.fullmatch(cell) for cell in first[:2])
    if names[:2] != [0, 1] or are_scores:
        names = [at for at in names if not _NUMBER.fullmatch(first[at]) and at not in letters]
    names = names[:2] if len(names) > 1 else []
    columns = ["".join(cells[at] for cells in sample).upper() for at in rows]
    # A sequence beside its secondary structure, or its 3Di letters, is as long as they are.
    if any(set(column) <= _STATES for column in columns) or not (names or "-" in "".join(columns)):
        raise WrongKindOfFile("the table has no two columns of aligned rows")
    for number, cells in table:
        if len(cells) != len(first):
            hint = "; the file may be truncated" if number == table[-1][0] else ""
            raise InputError(f"the row has {len(cells)} cells, not {len(first)}{hint}", line=number)
        yield number, [cells[at] for at in (*rows, *names)] + [""] * (2 - len(names))
