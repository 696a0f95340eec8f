"""EMBOSS's alignment reports: the layouts pair, srspair, simple, srs and markx0 to markx10.

Biopython's parser reads only the first two, and no reversed sequence.
"""

import re

from paramtune.errors import InputError
from paramtune.formats.alignments import fasta
from paramtune.formats.draft import Draft, truncated
from paramtune.formats.rules.match_dots import with_matches
from paramtune.formats.text import WrongKindOfFile

START = re.compile(r"(?:[ \t]*(?:#.*)?\n)*?# (?:Aligned_sequences:|Align_format: score)")
_NAME = re.compile(r"^# \d+: *(\S*)", re.MULTILINE)
_LENGTH = re.compile(r"^# Length: *(\d{1,9})", re.MULTILINE)
# Names are cut short, and those of markx are aligned to the right, in six places.
_LINE = re.compile(r" {0,5}(\S+)\s+(?:\d+\s+)?([-A-Za-z.~*?]+)(?:\s+\d+)?")
_LAYOUT = re.compile(r"# Align_format: *(\w+)")


def parse(text: str, suffix: str = "") -> list[Draft]:
    head, *reports = text.split("# Aligned_sequences:")
    layout = "".join(_LAYOUT.findall(head)[:1])
    if layout in ("score", "match"):
        raise WrongKindOfFile("this EMBOSS report has no rows; write it with -aformat pair")
    drafts = [_alignment(report) for report in reports]
    return [with_matches(draft, ".") for draft in drafts] if layout == "markx2" else drafts


def _alignment(report: str) -> Draft:
    names = _NAME.findall(report)
    lines = [line.rstrip() for line in report.split("\n")[1:] if not line.startswith(("#", ">>"))]
    if any(line.startswith(">") for line in lines):
        rows = fasta.records("\n".join(lines)).rows
    else:
        rows = _rows(names, lines)
    lengths = {len(row) for row in rows} | set(map(int, _LENGTH.findall(report)))
    if len(rows) == len(names) and len(lengths) == 1 and any(rows):
        return Draft(names, rows)
    fault = f"the rows of {' and '.join(names[:2]) or 'an alignment'} are incomplete"
    raise InputError(fault) if "\n#-----" in report else truncated(fault)


def _rows(names: list[str], lines: list[str]) -> list[str]:
    rows, turn = [""] * len(names), 0
    for line in filter(None, map(_LINE.fullmatch, lines)):
        if names and names[turn].startswith(line[1]):
            rows[turn] += line[2]
            turn = (turn + 1) % len(names)
    return rows
