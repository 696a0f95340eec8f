"""Stockholm, as Pfam, Rfam and HMMER write it."""

import re

from paramtune.formats.alignments.blocks import Rows, numbered
from paramtune.formats.draft import Draft, residues_of, truncated
from paramtune.sequences.alphabet import guess_alphabet
from paramtune.sequences.sequence import Sequence

START = re.compile(r"\s*+# ?STOCKHOLM", re.IGNORECASE)


def parse(text: str, suffix: str = "") -> list[Draft]:
    drafts: list[Draft] = []
    entry: list[tuple[int, str]] = []
    for number, line in numbered(text):
        if line == "//":
            if entry:
                drafts.append(_entry(entry))
            entry = []
        elif entry and START.match(line) and any(t[:1] not in "#" for _, t in entry):
            raise truncated("the alignment before this line does not end with //", number)
        elif entry or line:
            entry.append((number, line))
    if entry and (not drafts or any(not t.startswith("#") or "#=" in t for _, t in entry if t)):
        raise truncated("the last alignment does not end with //")
    return drafts


def _entry(lines: list[tuple[int, str]]) -> Draft:
    rows = Rows()
    labels: dict[str, str] = {}
    states: dict[str | None, str] = {}
    described: dict[str, list[str]] = {}
    for _, line in lines:
        match line.split():
            case []:
                rows.end_block()
            case ["#=GF", "ID" | "AC" as key, label, *_]:
                labels.setdefault(key, label)
            case ["#=GR", name, "SS", piece]:
                states[name] = states.get(name, "") + piece
            case ["#=GC", "SS_cons", piece]:
                states[None] = states.get(None, "") + piece
            case ["#=GS", name, "DE", *words]:
                described.setdefault(name, []).extend(words)
            case [name, *_] if not name.startswith("#"):
                rows.add(line)
    draft = rows.draft()
    for index, name in enumerate(draft.names):
        if name in described:
            draft.descriptions[index] = " ".join(described[name])
    draft.family, draft.line, draft.inserts = labels.get("ID", labels.get("AC")), lines[0][0], True
    draft.markup = tuple(line for _, line in lines if line[:1] == "#" and not START.match(line))
    if states and _is_protein(draft):
        known = (states.get(name, states.get(None)) for name in draft.names)
        draft.structures = {index: text for index, text in enumerate(known) if text}
    return draft


def _is_protein(draft: Draft) -> bool:
    """RNA has base pairs where proteins have helices and strands."""
    some = zip(draft.names[:20], draft.rows, strict=False)
    return guess_alphabet(Sequence(name, residues_of(name, row)) for name, row in some) == "protein"
