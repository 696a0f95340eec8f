"""A table with one aligned pair in each row."""

from paramtune.errors import InputError
from paramtune.formats.draft import Draft
from paramtune.formats.rules.family_names import with_one_spelling
from paramtune.formats.table import header_with, read_table, row_in

START = header_with(("aligned_a", "aligned_b"))


def parse(text: str, suffix: str = "") -> list[Draft]:
    drafts: list[Draft] = []
    table = read_table(text, ("aligned_a", "aligned_b"), ("family", "id_a", "id_b"))
    for line, (a, b, family, id_a, id_b) in table:
        names = [id_a or f"a{len(drafts) + 1}", id_b or f"b{len(drafts) + 1}"]
        drafts.append(Draft(names, [row_in(a, line), row_in(b, line)], family or None, line))
    if not drafts:
        raise InputError("the pair table has no rows")
    unnamed = [draft for draft in drafts if draft.family is None]
    if 0 < len(unnamed) < len(drafts):
        raise InputError("the row has no family, though other rows do", line=unnamed[0].line)
    marked = any(row != row.lower() for draft in drafts for row in draft.rows)
    for draft in drafts:
        draft.marked, draft.paired, draft.unproven = marked, True, True
    return with_one_spelling(drafts)
