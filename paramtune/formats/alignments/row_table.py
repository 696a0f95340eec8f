"""A table with one sequence in each row, as a data frame has them."""

from paramtune.errors import InputError
from paramtune.formats.draft import Draft
from paramtune.formats.table import header_with, read_table, row_in

_ROWS = ("aligned_sequence", "aligned", "alignment", "row", "sequence", "seq", "residues")
_NAMES = ("name", "id", "accession", "entry", "header", "seq_id", "sequence_id", "label", "index")
START = header_with(_ROWS)


def parse(text: str, suffix: str = "") -> list[Draft]:
    families: dict[str, Draft] = {}
    table = read_table(text, (_ROWS,), (_NAMES, "description", "family"))
    for number, (line, (row, name, description, family)) in enumerate(table, 1):
        draft = families.setdefault(family, Draft([], [], family or None))
        draft.descriptions[len(draft.rows)] = description
        draft.names.append(name or f"sequence{number}")
        draft.rows.append(row_in(row, line))
    if "" in families and len(families) > 1:
        raise InputError(f"{families[''].names[0]!r} has no family, though other rows do")
    return list(families.values())
