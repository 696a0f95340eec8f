"""Python modules with `align`, `rows` and `score`. They hold numbers, and no user's text."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from paramtune.programs.layout import matrix_cells, number
from paramtune.programs.scheme import Scheme
from paramtune.programs.tool import Script, Tool, Transfer
from paramtune.sequences.sequence import LETTERS

_LARGEST = 500_000  # leaves room for the sum over a few thousand columns
WHOLE_IN_32_BITS = {
    "is_whole": True,
    "largest_score": _LARGEST,
    "largest_gap": (_LARGEST, _LARGEST),
}
_MODULE = '''\
import re
import sys
from pathlib import Path

{imports}

LETTERS = "{letters}"
SCORES = [
{rows}
]

{setup}


def align(a, b):
    """The library's own result for two sequences."""
    a, b = str(a).upper(), str(b).upper()
    {align}


def rows(a, b):
    """An optimal alignment as two rows of text."""
    a, b = str(a).upper(), str(b).upper()
    {aligned}


def score(a, b):
    """The optimal score, on paramtune's scale."""
    return round({score}, 4)


if __name__ == "__main__" and sys.argv[1:]:
    fasta = "\\n".join(Path(path).read_text("utf-8-sig", "replace") for path in sys.argv[1:])
    a, b = (re.sub("[^A-Za-z]", "", part) for part in re.split("(?m)^>.*", fasta)[1:])
    for name, row in zip(re.findall("(?m)^>.*", fasta), rows(a, b)):
        print(name, row, sep="\\n", file=sys.stderr)
    print(score(a, b))
'''


class Parts(NamedTuple):
    """`align` and `rows` are those functions' bodies, and `score` gets the library's score."""

    imports: list[str]
    setup: list[str]
    align: list[str]
    rows: list[str]
    score: str = "align(a, b).score"


def library(name: str, parts: Callable[[Scheme], Parts], **limits: Any) -> Tool:
    def script(tool: Tool, transfer: Transfer, folder: Path) -> Script:
        return Script(_module(parts(transfer.scheme), transfer), {})

    return Tool(name, script, is_library=True, **limits)


def _module(parts: Parts, transfer: Transfer) -> str:
    score = parts.score
    if transfer.factor != 1:
        score += f" / {transfer.factor:.15g}"
    if transfer.shift:
        score += f" - {number(transfer.shift)} * (len(a) + len(b))"
    rows = zip(matrix_cells(transfer.scheme.scores, LETTERS), LETTERS, strict=True)
    return _MODULE.format(
        imports="\n".join(parts.imports),
        letters=LETTERS,
        rows="\n".join(f"    [{', '.join(row)}],  # {letter}" for row, letter in rows),
        setup="\n".join(parts.setup),
        align="\n    ".join(parts.align),
        aligned="\n    ".join(parts.rows),
        score=score,
    )
