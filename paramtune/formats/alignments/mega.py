"""MEGA's own format, interleaved or not."""

import re

from paramtune.errors import InputError
from paramtune.formats.draft import Draft
from paramtune.formats.rules.match_dots import with_matches
from paramtune.formats.text import WrongKindOfFile

START = re.compile(r"\s*+#mega\b", re.IGNORECASE)
_COMMENT = re.compile(r'\[[^\[\]]*+\]|"[^"\n]*+"')
_COMMAND = re.compile(r"^[ \t]*(?:![^;]*+;|title\b.*)", re.IGNORECASE | re.MULTILINE)
_OPTION = re.compile(r"(\w+)\s*=\s*([^\s;]+)")
_ENTRY = re.compile(r"^[ \t]*#(\S+)", re.MULTILINE)


def parse(text: str, suffix: str = "") -> list[Draft]:
    text = _COMMENT.sub("", _COMMENT.sub("", START.sub("", text, count=1)))
    commands = " ".join(_COMMAND.findall(text))
    options = {key.lower(): value for key, value in _OPTION.findall(commands)}
    if options.get("datatype", "").lower().startswith("dist"):
        raise WrongKindOfFile("this MEGA file holds distances; export the alignment instead")
    _, *entries = _ENTRY.split(_COMMAND.sub("", text))
    gaps = str.maketrans({options.get(key, "-")[0]: "-" for key in ("indel", "missing")})
    rows: dict[str, str] = {}
    for name, piece in zip(entries[::2], entries[1::2], strict=True):
        rows[name] = rows.get(name, "") + _residues(piece).translate(gaps)
    draft = Draft(list(rows), list(rows.values()))
    if not rows:
        raise InputError("no sequences follow the MEGA header; the file may be truncated")
    if options.get("nseqs", str(len(rows))) != str(len(rows)):
        raise InputError(f"the file has {len(rows):,} rows, but NSeqs is {options['nseqs']}")
    sign = options.get("identical", options.get("matchchar"))
    return [with_matches(draft, sign) if sign else draft]


def _residues(entry: str) -> str:
    """Where residues are in upper case, words beside the name that are not describe it."""
    beside, _, below = entry.partition("\n")
    words = beside.split()
    count = max((n for n, word in enumerate(words, 1) if word != word.upper()), default=0)
    rest = "".join(words[count:] + below.split())
    is_prose = all(word.islower() or word.istitle() for word in words[count - 1 : count])
    return rest if is_prose and rest.isupper() else "".join(entry.split())
