"""Jalview saves rows without their closing gaps."""

import re
from dataclasses import replace

from paramtune.formats.draft import Draft

_RANGE = re.compile(r".*/(\d{1,9})-(\d{1,9})")


def with_closing_gaps(draft: Draft) -> Draft:
    """Pad short rows if their names, as in beta/1-26, prove that they have lost no residue."""
    width = max(map(len, draft.rows), default=0)
    short = [at for at, row in enumerate(draft.rows) if len(row) < width]
    if draft.unpadded or not short or not any("-" in row or "." in row for row in draft.rows):
        return draft
    if not all(_is_whole(draft.names[at], draft.rows[at]) for at in short):
        return draft
    padded = replace(draft, rows=[row.ljust(width, "-") for row in draft.rows])
    return padded.noting("Added the closing gaps that some rows lack")


def _is_whole(name: str, row: str) -> bool:
    stated = _RANGE.fullmatch(name)
    return bool(stated and abs(int(stated[2]) - int(stated[1])) + 1 == sum(map(str.isalpha, row)))
