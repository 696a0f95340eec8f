"""Clustal's format, under any aligner's header."""

import re

from paramtune.formats.alignments.named_rows import rows_in
from paramtune.formats.draft import Draft

# Clustal's header; a known aligner's and a row; or a line that is no row, a blank and two rows.
START = re.compile(
    r"\s*+(?-i:CLUSTAL)(?!\S++[ \t]++[-A-Z.~*?]{15})"
    r"|\s*+(?!.*\s[-A-Z.~*?]{15,}+[ \t\d]*\n|\S++\s++(?-i:[-A-Z.]{10}[ \n]))(?:"
    r"(?:CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|Kalign|T-COFFEE|.*multiple sequence alignment)"
    r".*\n\s*+(?:\S++[ \t]++[-A-Z.~*?]++[ \t\d]*(?:\n|\Z)|\S.*\s[-A-Z.~*?]{15}|Conservation:|\Z)"
    r"|.*\n[ \t]*\n\s*+(?:\S++ ++[-A-Z.~*?]{15,}+[ \t\d]*(?:\n|\Z)){2})",
    re.IGNORECASE,
)


def parse(text: str, suffix: str = "") -> list[Draft]:
    return [rows_in(text, has_header=True)]
