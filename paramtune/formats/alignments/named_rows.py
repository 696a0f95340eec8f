"""A name and a row on each line, in one block or several: Pfam's, SELEX and PSI-BLAST's."""

import re

from paramtune.errors import InputError
from paramtune.formats.alignments.blocks import Rows
from paramtune.formats.draft import Draft

# Prose has no word of 25 letters, nor one of 10 in capitals and gaps.
_LINE = (
    r"[ \t]*+[^\s#>]\S*+[ \t](?:[^\n\t,;]*?[ \t])??(?<!\S)"
    r"(?:[-A-Za-z.~*?_]{25,}+|[-A-Z.~*?]{10,}+(?: [-A-Z.~*?]++)*+|[-acgtun.]{10,}+)[ \t\d]*+"
)
START = re.compile(rf"(?:(?:[ \t]*+(?:[#%].*)?\n)*+{_LINE}(?:\n|\Z)){{2}}")
_CONSERVATION = set("*:.+ \t")
_NAME = re.compile(r"\s*\S+\s+")


def parse(text: str, suffix: str = "") -> list[Draft]:
    draft = rows_in(text, has_header=False)
    draft.unproven = True
    return [draft]


def rows_in(text: str, *, has_header: bool) -> Draft:
    rows = Rows()
    lines = enumerate(text.expandtabs().split("\n"), 1)
    header = next(line.strip() for _, line in lines if line.strip()) if has_header else None
    margin, has_ended = 0, False
    for number, line in lines:
        content = line.strip()
        if content.startswith("%") or (content.startswith("#") and not re.match(r"#\d+#", content)):
            continue
        # A line of conservation may hold letters, but it has no name.
        is_nameless = margin > 0 and (line[:margin].isspace() or re.fullmatch(r"\S*\*\S*", content))
        if _CONSERVATION.issuperset(content) or is_nameless or content == "//":
            rows.end_block()
            has_ended |= content == "//"
        elif content == header or has_ended:
            raise InputError("a second alignment starts here; give it its own file", line=number)
        else:
            margin = name.end() if (name := _NAME.match(line)) else margin
            first = content.split()[0]
            rows.add(first + content.removeprefix(first).rstrip("0123456789"))
    return rows.draft()
