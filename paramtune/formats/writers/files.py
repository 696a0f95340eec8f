"""Choose a format, and write an alignment in it."""

import gzip
import re
from collections.abc import Sequence
from pathlib import Path

from paramtune.errors import InputError, unknown
from paramtune.formats.draft import build
from paramtune.formats.output import check_places, write_all
from paramtune.formats.registry import parse
from paramtune.formats.text import read_text
from paramtune.formats.writers import layouts
from paramtune.formats.writers.layouts import GappedRows

# By name: the writer, and the suffixes that choose it.
FORMATS = {
    "fasta": (layouts.fasta, ()),
    "clustal": (layouts.clustal, (".aln", ".clustal", ".clustalw", ".clw", ".clu")),
    "stockholm": (layouts.stockholm, (".sto", ".stk", ".sth", ".stockholm")),
    "a2m": (layouts.a2m, (".a2m",)),
    "a3m": (layouts.a3m, (".a3m",)),
    "phylip": (layouts.phylip, (".phy", ".phylip", ".ph")),
}
_NOT_WRITTEN = (".msf", ".nex", ".nexus", ".nxs", ".pir", ".meg", ".maf", ".xml", ".bz2", ".xz")
_WRITTEN_START = re.compile(r">|CLUSTAL|# STOCKHOLM| *\d+ +\d+\s")


def format_of(path: Path | None, name: str | None) -> str:
    """The named format, or else that of the suffix, or else FASTA."""
    if name is not None:
        if name.lower() not in FORMATS:
            raise unknown("format", name, FORMATS)
        return name.lower()
    suffix = _suffix(path) if path else ""
    if suffix in _NOT_WRITTEN:
        raise InputError(f"{suffix} is not written; choose from {', '.join(FORMATS)}", path)
    return next((name for name, (_, own) in FORMATS.items() if suffix in own), "fasta")


def as_text(aligned: GappedRows, name: str | None = None) -> str:
    return "".join(f"{line}\n" for line in FORMATS[format_of(None, name)][0](aligned))


def check_destination(path: Path, name: str | None, *, force: bool) -> None:
    """Refuse now what `write_alignment` would refuse after all the work."""
    format_of(path, name)
    check_places({path: b""}, is_ours=lambda *_: _is_alignment(path), force=force)


def write_alignment(aligned: GappedRows, path: Path, name: str | None, *, force: bool) -> None:
    content = as_text(aligned, format_of(path, name)).encode(errors="backslashreplace")
    if path.suffix.lower() == ".gz":
        content = gzip.compress(content, mtime=0)
    write_all({path: content}, is_ours=lambda *_: _is_alignment(path, aligned.names), force=force)


def _suffix(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix


def _is_alignment(path: Path, names: Sequence[str] | None = None) -> bool:
    """Whether the file is one alignment, in a format that is written here.

    FASTA without a gap, or of one record, may as well be the user's only copy of some sequences.
    It counts only if their names are among those that will replace it.
    """
    try:
        text = read_text(path)
        drafts = parse(text, _suffix(path)) if _WRITTEN_START.match(text) else []
        if len(drafts) != 1:
            return False
        build(draft := drafts[0], "", {})
    except InputError:
        return False
    is_proven = len(draft.rows) > 1 and (not draft.unproven or "-" in "".join(draft.rows))
    if is_proven or names is None:
        return True
    return set(draft.names) <= {word for name in names for word in name.split()[:1]}
