"""DALI's pairwise alignments, in which structurally equivalent residues are in upper case."""

import re

from paramtune.formats.draft import Draft, truncated
from paramtune.formats.text import WrongKindOfFile

_PAIR = re.compile(r"No +\d+: *Query=(\S+) +Sbjct=(\S+)")
START = re.compile(
    rf"\s*+# (?:Job|Query):[\s\S]{{0,500}}?# No: +Chain|(?:.*\n){{0,20}}?{_PAIR.pattern}"
)
_PIECES = [re.compile(rf"^{side} +([-A-Za-z.]+)", re.MULTILINE) for side in ("Query", "Sbjct")]


def parse(text: str, suffix: str = "") -> list[Draft]:
    _, *parts = _PAIR.split(text)
    if not parts:
        raise WrongKindOfFile(
            "this is DALI's summary, without alignments; save its pairwise alignments, "
            'or run DaliLite with --outfmt "summary,alignments"'
        )
    drafts = []
    for query, subject, report in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        rows = ["".join(side.findall(report)) for side in _PIECES]
        if not rows[1] or (len(rows[1]) < len(rows[0]) and report is parts[-1]):
            raise truncated(f"the rows of {query} and {subject} are incomplete")
        drafts.append(Draft([query, subject], rows, marked=True, paired=True, hit="whole"))
    return drafts
