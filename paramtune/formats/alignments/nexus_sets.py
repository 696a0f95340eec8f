"""The columns that a NEXUS file excludes, by `EXSET *` or `EXCLUDE`."""

import re
from dataclasses import replace

from paramtune.errors import InputError
from paramtune.formats.draft import Draft

_RANGE = re.compile(r"(\d{1,9}|\.)(?:-(\d{1,9}|\.))?(?:\\([1-9]\d{0,8}))?")


def with_exclusions(draft: Draft, commands: list[tuple[str, str]]) -> Draft:
    """The draft with its excluded columns in lower case. `commands` follow its matrix."""
    width = len(draft.rows[0])
    sets: dict[str, tuple[str, str]] = {}
    excluded: set[int] = set()
    for keyword, body in commands:
        label, _, members = body.lower().partition("=")
        if keyword == "charset":
            sets[label.partition("(")[0].strip().strip("'")] = label, members
        elif keyword == "exset" and label.lstrip().startswith("*"):
            excluded = _columns(label, members, sets, width)
        elif keyword == "exclude":
            excluded |= _columns("", label.partition("/")[0], sets, width)
        elif keyword == "include":
            excluded -= _columns("", label.partition("/")[0], sets, width)
    if not excluded:
        return draft
    is_lower = all(row == row.lower() for row in draft.rows)
    rows = [row.upper() for row in draft.rows] if is_lower else draft.rows
    rows = ["".join(c.lower() if at in excluded else c for at, c in enumerate(r, 1)) for r in rows]
    note = f"Not scored, as the file excludes them: {len(excluded):,} of {width:,} columns"
    return replace(draft, rows=rows, marked=True).noting(note)


def _columns(label: str, members: str, sets: dict[str, tuple[str, str]], width: int) -> set[int]:
    if re.search(r"\(.*vector", label):
        return {at for at, mark in enumerate("".join(members.split()), 1) if mark == "1"}
    columns: set[int] = set()
    for word in re.findall(r"'[^']*'|[^\s,]+", re.sub(r"\s*([-\\])\s*", r"\1", members)):
        if found := _RANGE.fullmatch(word):
            ends = found[1], found[2] or found[1]
            first, last = (width if end == "." else int(end) for end in ends)
            columns.update(range(max(first, 1), min(last, width) + 1, int(found[3] or 1)))
        elif word == "all":
            columns.update(range(1, width + 1))
        elif (name := word.strip("'")) in sets:
            others = {key: value for key, value in sets.items() if key != name}
            columns |= _columns(*sets[name], others, width)
        elif word not in ("gapped", "constant", "uninf", "missambig"):  # PAUP's, for trees only
            raise InputError(f"the excluded columns {word[:20]!r} are not a range or a CHARSET")
    return columns
