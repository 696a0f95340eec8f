"""A dot is a gap, or means "as in the first row".

Related rows share letters. So if no row with dots ever spells out a letter of the first row,
the dots stand for those letters.
"""

import re
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from paramtune.formats.draft import Draft

_ROWS_LOOKED_AT = 50
_FEWEST_COLUMNS = 10
_TELLING_DIFFERENCES = 15  # so many, and no letter in common, hardly happen by chance
_LEAST_SHARE_OF_DOTS = 0.2
_LONGEST_SCATTERED_RUN = 2.5  # letters between dots, on average
_INNER_DOT = re.compile(r"[A-Za-z]\.++[A-Za-z]")


def with_dots_read(draft: Draft) -> Draft:
    """The draft with residues in place of match dots, and a note if they are or may be such."""
    plain = [index for index, row in enumerate(draft.rows) if "." not in row]
    if len(plain) in (0, len(draft.rows)) or len(set(map(len, draft.rows))) > 1:
        return draft
    if plain[0] and (len(plain) > 1 or draft.paired):  # only the model has no dots
        return draft
    model = draft.rows[plain[0]]
    dotted = [row for row in draft.rows if "." in row][:_ROWS_LOOKED_AT]
    dots, equal, different = _counts(model, dotted, draft.inserts)
    if not dots or len(model) < _FEWEST_COLUMNS:
        return draft
    has_other_gaps = any("-" in row for row in [model, *dotted])
    if equal:  # PAML lets a row spell out some of its matches
        runs = sum(len(re.findall(r"[A-Za-z]+", row)) for row in dotted)
        is_scattered = runs >= 5 and equal + different < _LONGEST_SCATTERED_RUN * runs
        are_matches = is_scattered and dots > equal + different
    else:
        is_telling = has_other_gaps or different >= _TELLING_DIFFERENCES
        are_matches = dots >= different or (is_telling and dots > _LEAST_SHARE_OF_DOTS * different)
    whose = draft.names[plain[0]] if plain[0] else "the first row"
    if are_matches:
        return with_matches(draft, ".", plain[0]).noting(f"Read . as the residue of {whose}")
    is_mixed = has_other_gaps and not draft.inserts and any(map(_INNER_DOT.search, dotted))
    if not equal or (is_mixed and not plain[0]):
        return draft.noting(f"Read . as a gap, though it could mean the residue of {whose}")
    return draft


def with_matches(draft: Draft, sign: str, model: int = 0) -> Draft:
    """The draft with the model row's letter wherever another row has the sign."""
    columns = (
        zip_longest(draft.rows[model][: len(row)], row, fillvalue=sign) for row in draft.rows
    )
    rows = ["".join(above if own == sign else own for above, own in row) for row in columns]
    return replace(draft, rows=rows)


def _counts(model: str, rows: list[str], has_inserts: bool) -> tuple[int, int, int]:
    """Beneath the model's residues: the dots, the equal letters and the different ones."""
    top = np.frombuffer(model.encode("ascii", "replace"), "S1")
    top = top if has_inserts else np.char.upper(top)
    cells = np.frombuffer("".join(rows).encode("ascii", "replace").upper(), "S1")
    known = np.char.isupper(top) & (top != b"X") & (top != b"N")
    cells = cells.reshape(len(rows), -1)[:, known]
    equal = int((cells == top[known]).sum())
    return int((cells == b".").sum()), equal, int(np.char.isupper(cells).sum()) - equal
