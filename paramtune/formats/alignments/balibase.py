"""BAliBASE's XML (MACSIM), with its core blocks and secondary structure."""

import re
from itertools import groupby
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from paramtune.errors import InputError
from paramtune.formats.draft import Draft, truncated

START = re.compile(r"\s*+(?=<)[\s\S]{0,4000}?(?:<|DOCTYPE )macsim\b")
_STATES = {"HELIX": "H", "STRAND": "E"}


def parse(text: str, suffix: str = "") -> list[Draft]:
    # The parser loads no outside DTD, so only a declaration here could make it expand anything.
    if "<!ENTITY" in text:
        raise InputError("the XML declares entities, which are never expanded")
    try:
        root = fromstring(text.lstrip())
    except ParseError as error:
        if "</macsim>" not in text:
            raise truncated("the XML does not end with </macsim>") from None
        raise InputError(f"the XML is damaged ({error})") from None
    return [_alignment(element) for element in root.iter("alignment")]


def _alignment(element: Element) -> Draft:
    draft = Draft([], [], family=element.findtext("aln-name"))
    for index, entry in enumerate(element.iter("sequence")):
        draft.names.append(entry.findtext("seq-name", "").strip())
        draft.rows.append("".join(entry.findtext("seq-data", "").split()))
        if structure := _structure(entry, draft.rows[-1]):
            draft.structures[index] = structure
    for score in element.iter("column-score"):
        if score.findtext("colsco-name", "").strip() == "coreblock":
            _mark_core(draft, score.findtext("colsco-data", "").split())
    return draft


def _mark_core(draft: Draft, scores: list[str]) -> None:
    """Put the columns whose score is 1 in upper case, and the others in lower case."""
    runs, start = [], 0
    for is_core, run in groupby(scores, "1".__eq__):
        stop = start + len(list(run))
        runs.append((slice(start, stop), str.upper if is_core else str.lower))
        start = stop
    for name, row in zip(draft.names, draft.rows, strict=True):
        if len(row) != len(scores):
            raise InputError(
                f"{name!r} has {len(row):,} columns, but there are {len(scores):,} core marks"
            )
    draft.rows = ["".join(cased(row[run]) for run, cased in runs) for row in draft.rows]
    draft.marked = True


def _structure(entry: Element, row: str) -> str | None:
    """A state for each column. Features count residues from 1, not columns."""
    columns = np.flatnonzero(np.char.isalpha(np.frombuffer(row.encode("ascii", "replace"), "S1")))
    states = np.full(len(row), b"C")
    for feature in entry.iter("fitem"):
        state = _STATES.get(feature.findtext("fnote", ""))
        if state and feature.findtext("ftype") == "STRUCT":
            first, last = feature.findtext("fstart", ""), feature.findtext("fstop", "")
            if first.isdecimal() and last.isdecimal():
                states[columns[max(int(first[:9]) - 1, 0) : int(last[:9])]] = state
    return states.tobytes().decode() if (states != b"C").any() else None
