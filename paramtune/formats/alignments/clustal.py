"""Clustal's format, under any aligner's header."""

import re

from paramtune.errors import InputError
from paramtune.formats.alignments.blocks import Rows, numbered
from paramtune.formats.draft import Draft

# Clustal's header; a known aligner's and a row; or any header, a blank line and two long rows.
START = re.compile(
    r"\s*+(?-i:CLUSTAL)"
    r"|\s*+(?:CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|Kalign|T-COFFEE|.*multiple sequence alignment)"
    r".*\n\s*+(?:\S++[ \t]++[-A-Z.~*?]++[ \t\d]*(?:\n|\Z)|\Z)"
    r"|\s*+.*\n[ \t]*\n\s*+(?:\S++ ++[-A-Z.~*?]{15,}+[ \t\d]*(?:\n|\Z)){2}",
    re.IGNORECASE,
)
_CONSERVATION = set("*:.+ \t")


def parse(text: str, suffix: str = "") -> list[Draft]:
    rows = Rows()
    lines = numbered(text)
    header = next(line for _, line in lines if line)
    for number, line in lines:
        if line == header:
            raise InputError("a second alignment starts here; give it its own file", line=number)
        if _CONSERVATION.issuperset(line):
            rows.end_block()
        elif not line.startswith("#"):
            name = line.split()[0]
            rows.add(name, line.removeprefix(name).rstrip("0123456789").split())
    return [rows.draft()]
