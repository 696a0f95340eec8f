"""The matrices of a NEXUS file.

Biopython's reader is not used: it never returns from a name with an unclosed quote.
"""

import re
from collections.abc import Iterator

from paramtune.errors import InputError
from paramtune.formats.alignments.nexus_sets import with_exclusions
from paramtune.formats.draft import Draft, truncated
from paramtune.formats.rules.match_dots import with_matches
from paramtune.formats.text import WrongKindOfFile

START = re.compile(r"\s*+#NEXUS", re.IGNORECASE)
_QUOTED = r"'(?:[^'\n]|'')*+'|\"[^\"\n]*+\""
_TOKEN = re.compile(rf"{_QUOTED}|[^\[;'\"]+|[\s\S]")
_BRACKET = re.compile(r"[\[\]]")
_OPTION = re.compile(rf"(\w+)(?:\s*=\s*({_QUOTED}|\S+))?")
_NAMED_LINE = re.compile(rf"\s*({_QUOTED}|\S+)(.*)")
_DESCRIBED = re.compile(r"^[ \t]*([^\s'\"]+)[ \t][^a-z\n]*+[a-z].*[ \t](\S+)[ \t]*$", re.MULTILINE)
_AMBIGUOUS = re.compile(r"[{(][A-Za-z,]{1,60}[})]")


def parse(text: str, suffix: str = "") -> list[Draft]:
    drafts = []
    options: dict[str, str] = {}
    following: list[list[tuple[str, str]]] = [[]]
    for keyword, body in _commands(START.sub("", text, count=1)):
        following[-1].append((keyword, body))
        if keyword == "begin":
            options = {"block": body.strip().lower()}
        elif keyword in ("dimensions", "format"):
            options |= {key.lower(): value.strip("'\"") for key, value in _OPTION.findall(body)}
        elif keyword == "matrix" and options.get("block") in ("data", "characters"):
            drafts.append(_matrix(body, options))
            following.append([])
    if not drafts:
        raise WrongKindOfFile("the NEXUS file has no matrix of aligned sequences")
    return [*map(with_exclusions, drafts, following[1:])]


def _commands(text: str) -> Iterator[tuple[str, str]]:
    """Each command's first word in lower case, and its rest without comments."""
    command: list[str] = []
    position = 0
    while token := _TOKEN.match(text, position):
        position = token.end()
        if token[0] == "[":
            position = _end_of_comment(text, position)
        elif token[0] == ";":
            keyword, *body = "".join(command).split(maxsplit=1) or [""]
            yield keyword.lower(), "".join(body)
            command = []
        else:
            command.append(token[0])
    if "".join(command).strip().lower() not in ("", "end"):
        raise truncated("its last NEXUS command does not end with ;")


def _end_of_comment(text: str, start: int) -> int:
    depth = 1
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if depth == 0:
            return bracket.end()
    raise truncated("a NEXUS comment does not end with ]")


def _matrix(body: str, options: dict[str, str]) -> Draft:
    if unsupported := sorted(options.keys() & {"transpose", "nolabels", "tokens"}):
        raise InputError(f"the NEXUS format {unsupported[0]} is not read; save the file without it")
    if not re.fullmatch(r"[0-9]{1,9}", options.get("nchar", "")):
        raise InputError("the NEXUS file does not give its number of columns (nchar)")
    width = int(options["nchar"])
    draft = _rows(body, options, width)
    if set(map(len, draft.rows)) != {width}:
        by_name = _rows(body, options | {"interleave": "yes"}, width)
        undescribed = _rows(_DESCRIBED.sub(r"\1 \2", body), options | {"interleave": "yes"}, width)
        if set(map(len, undescribed.rows)) == {width}:
            draft = undescribed
        elif len(lengths := set(map(len, by_name.rows))) == 1 and len(by_name.rows) > 1:
            note = f"Read the rows' {(found := lengths.pop()):,} columns, though nchar is {width:,}"
            draft, width = by_name.noting(note), found
    if options.get("ntax", str(len(draft.rows))).lstrip("0") != str(len(draft.rows)):
        raise InputError(f"the matrix has {len(draft.rows)} rows, but ntax is {options['ntax']}")
    for name, row in zip(draft.names, draft.rows, strict=True):
        if len(row) != width:
            raise InputError(f"{name!r} has {len(row):,} columns, but nchar is {width:,}")
    if match := options.get("matchchar"):
        draft = with_matches(draft, match)
    if len(gap := options.get("gap", "")) == 1:
        draft.rows = [row.replace(gap, "-") for row in draft.rows]
    return draft


def _rows(body: str, options: dict[str, str], width: int) -> Draft:
    interleaved = options.get("interleave", "no").lower() != "no"
    unknown = "X" if options.get("datatype", "").lower() == "protein" else "N"

    def residues(text: str) -> str:
        return _AMBIGUOUS.sub(unknown, "".join(text.split()))

    draft = Draft([], [])
    places: dict[str, int] = {}
    for line in filter(None, map(_NAMED_LINE.match, body.split("\n"))):
        name = line[1].strip("'\"").replace("''", "'")
        # An underscore stands for a space in a name without quotes.
        key = name.replace("_", " ")
        if interleaved and key in places:
            draft.rows[places[key]] += residues(line[2])
        elif not interleaved and draft.rows and len(draft.rows[-1]) < width:
            draft.rows[-1] += residues(line[0])
        else:
            places[key] = len(draft.rows)
            draft.names.append(name)
            draft.rows.append(residues(line[2]))
    return draft
