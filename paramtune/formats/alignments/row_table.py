"""A table with one sequence in each row, as a data frame has them."""

from collections.abc import Iterator

from paramtune.errors import InputError
from paramtune.formats.draft import Draft, residues_of
from paramtune.formats.rules.family_names import with_one_spelling
from paramtune.formats.table import header_with, read_table, row_in
from paramtune.formats.text import WrongKindOfFile

_ROWS = ("aligned_sequence", "aligned", "alignment", "row", "sequence", "seq", "residues")
_NAMES = ("name", "id", "accession", "entry", "header", "seq_id", "sequence_id", "label", "index")
START = header_with(_ROWS)


def parse(text: str, suffix: str = "") -> list[Draft]:
    try:
        rows = with_one_spelling(list(_rows(text)))
    except InputError as error:  # tables of other things have such columns too
        raise WrongKindOfFile(error.cause, line=error.line) from None
    families: dict[str | None, Draft] = {}
    for row in rows:
        draft = families.setdefault(row.family, Draft([], [], row.family, unproven=True))
        draft.descriptions[len(draft.rows)] = row.descriptions[0]
        draft.names += row.names
        draft.rows += row.rows
        draft.notes += row.notes
    if not rows:
        raise WrongKindOfFile("the table has no rows")
    if None in families and len(families) > 1:
        raise InputError(f"{families[None].names[0]!r} has no family, though other rows do")
    return list(families.values())


def _rows(text: str) -> Iterator[Draft]:
    table = read_table(text, (_ROWS,), (_NAMES, "description", "family"))
    for number, (line, (cell, name, description, family)) in enumerate(table, 1):
        name, row = name or f"sequence{number}", row_in(cell, line)
        residues_of(name, row, line)
        yield Draft([name], [row], family or None, descriptions={0: description})
