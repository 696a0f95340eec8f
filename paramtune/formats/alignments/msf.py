"""GCG's MSF."""

import re

from paramtune.formats.alignments.blocks import Rows, numbered
from paramtune.formats.draft import Draft, truncated

START = re.compile(r"(?:.*\n){0,200}?.*\bMSF: *(\d{1,9}).*\s+Name:")
_NAME = re.compile(r"Name: *(\S+)(?:.*?Len: *(\d{1,9}))?")
_LABEL = re.compile(r"Name: *(\S.*?)(?: +oo)? +Len:")
_BLOCK = 50


def parse(text: str, suffix: str = "") -> list[Draft]:
    header, divider, body = text.partition("\n//")
    if not divider:
        header, divider, body = text.rpartition("//")
    declared = _NAME.findall(header)
    rows = Rows(_LABEL.findall(header))
    for _, line in numbered(body):
        name, *pieces = line.split() or [""]
        if not name or (all(map(str.isdigit, line.split())) and name not in dict(declared)):
            rows.end_block()
        elif not all(map(str.isdigit, pieces)):
            rows.add(line)
    draft = rows.draft()
    if not divider or not draft.rows:
        raise truncated("no sequences follow the MSF header")
    lengths = [len(row) for row in draft.rows]
    stated = [int(length or 0) for _, length in declared]
    width = max(lengths)
    if lengths == stated:
        draft.rows = [row.ljust(width, "-") for row in draft.rows]
    elif len(lengths) < len(stated) and all(len(row) == 1 for row in rows.pieces.values()):
        raise truncated(f"the header names {len(stated)} sequences, but {len(lengths)} follow")
    elif width % _BLOCK == 0 and width < min(stated, default=0):
        raise truncated(f"the header gives {min(stated):,} columns, but {width:,} follow")
    return [draft]
