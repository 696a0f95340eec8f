"""Each format's lines. Only FASTA and A2M can hold any name; the others get `_labels`."""

import re
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from paramtune.errors import ParamtuneWarning
from paramtune.phrases import listed

_COLUMNS = 60
_STRICT_PHYLIP_NAME = 10


class GappedRows(NamedTuple):
    """`confidence` has a probability for each column, if any."""

    names: Sequence[str]
    rows: Sequence[str]
    descriptions: Sequence[str]
    confidence: Sequence[float] | None = None


def fasta(aligned: GappedRows) -> Iterator[str]:
    """Also A2M, in which every column is a match column."""
    for name, row, description in zip(*aligned[:3], strict=True):
        yield ">" + _one_line(f"{name} {description}")
        yield from (row[start : start + _COLUMNS] for start in range(0, len(row), _COLUMNS))


def clustal(aligned: GappedRows) -> Iterator[str]:
    yield from ("CLUSTAL multiple sequence alignment by paramtune", "")
    labels = _labels(aligned.names, "Clustal")
    width = max(map(len, labels)) + 4
    columns = map(set, zip(*aligned.rows, strict=True))
    marks = "".join("*" if len(letters) == 1 else " " for letters in columns)
    for start in range(0, len(marks), _COLUMNS):
        yield ""
        for label, row in zip([*labels, ""], [*aligned.rows, marks], strict=True):
            yield label.ljust(width) + row[start : start + _COLUMNS]


def stockholm(aligned: GappedRows) -> Iterator[str]:
    yield "# STOCKHOLM 1.0"
    labels, rows = _labels(aligned.names, "Stockholm", in_columns=False), list(aligned.rows)
    for label, description in zip(labels, map(_one_line, aligned.descriptions), strict=True):
        # HMMER orders the rows by their first mention, so either all are described or none.
        if any(aligned.descriptions):
            yield f"#=GS {label} DE {description or label}"
    yield ""
    if aligned.confidence is not None:
        labels.append("#=GC PP_cons")
        rows.append("".join("0123456789*"[int(10 * p + 0.5)] for p in aligned.confidence))
    width = max(map(len, labels))
    yield from (f"{label:<{width}} {row}" for label, row in zip(labels, rows, strict=True))
    yield "//"


def phylip(aligned: GappedRows) -> Iterator[str]:
    """Relaxed PHYLIP, which is also strict if no name has more than nine characters."""
    yield f" {len(aligned.rows)} {len(aligned.rows[0])}"
    labels = _labels(aligned.names, "PHYLIP")
    width = max(_STRICT_PHYLIP_NAME, max(map(len, labels)) + 1)
    yield from (label.ljust(width) + row for label, row in zip(labels, aligned.rows, strict=True))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _in_ascii(name: str) -> str:
    """Without accents, and with the number of any other letter: Müller_α gives Muller_u03b1."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return "".join(c if c.isascii() else f"u{ord(c):04x}" for c in letters)


def _labels(names: Sequence[str], layout: str, *, in_columns: bool = True) -> list[str]:
    """Distinct single words, none of which starts like a comment or an end mark.

    Where rows must start in one column, they are ASCII: HMMER counts bytes, and Biopython letters.
    """
    plain = map(_in_ascii, names) if in_columns else names
    words = [re.sub(r"\s+|^(?=#|//|[*:.]*$)", "_", name) for name in plain]
    taken, labels, copies = set(words), [], dict.fromkeys(words, 0)
    for word in words:
        copies[word] += 1
        label = word
        while copies[word] > 1 and (label := f"{word}_{copies[word]}") in taken:
            copies[word] += 1
        taken.add(label)
        labels.append(label)
    if changes := [f"{a!r} as {b}" for a, b in zip(names, labels, strict=True) if a != b]:
        rule = "distinct single words" + (" in ASCII" if in_columns else "")
        message = f"names in {layout} are {rule}, so it has {listed(changes)}"
        warnings.warn(message, ParamtuneWarning, stacklevel=2)
    return labels
