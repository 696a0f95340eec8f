"""From files and folders to families: skip strays and copies, and merge what belongs together."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from paramtune.errors import InputError
from paramtune.formats.files import AlignmentFile, read_file
from paramtune.formats.objects.sources import Content
from paramtune.formats.text import WrongKindOfFile
from paramtune.phrases import counted, listed
from paramtune.references.sampling import digest

_STRAY_NAME = re.compile(
    r"[.#].*|~\$.*|.*~|__MACOSX|(?:readme|licen[cs]e|copying)(?:\..*)?|.*\.md", re.IGNORECASE
)
# BAliBASE has a family in several versions: BB11001 and BBS11001, or 1aboA_ref1 and 1aboA_ref2.
_BALIBASE_NAME = re.compile(r"BBS?\d{5}|.+_ref\d")
_VERSION_MARK = re.compile(r"(?<=^BB)S(?=\d{5}$)|(?<=.)_ref\d$")


def gather(
    sources: Iterable[Path | Content], *, as_reference: bool = True
) -> tuple[list[AlignmentFile], list[str]]:
    """The files' alignments under their final family names, and notes on what was done."""
    notes: list[str] = []
    files: dict[str, AlignmentFile] = {}
    sources = list(sources)
    read = partial(read_file, as_reference=as_reference)
    for path in sorted({source for source in sources if isinstance(source, Path)}):
        for file in _read_folder(path, read, notes) if path.is_dir() else [read(path)]:
            files.setdefault(os.path.realpath(file.path), file)
    held = _numbered([source for source in sources if isinstance(source, Content)])
    distinct = _without_copies([*files.values(), *map(read, held)], notes)
    noted = defaultdict(list)
    for file in distinct:
        for note in file.notes:
            noted[note].append(file.path.name)
    notes += [f"{note} ({listed(names)})." for note, names in noted.items()]
    if gapless := [file.path.name for file in distinct if file.gapless]:
        notes.append(f"Taken as aligned, though without any gap: {listed(gapless)}.")
    return _versions_merged(list(_told_apart(distinct)), notes), notes


def _numbered(contents: list[Content]) -> Iterator[Content]:
    """Objects have no names of their own, so equal ones are numbered."""
    counts = Counter(content.path for content in contents)
    for number, content in enumerate(contents, 1):
        path = content.path.with_stem(f"{content.path.stem}{number}")
        yield replace(content, path=path) if counts[content.path] > 1 else content


def _read_folder(
    folder: Path, read: Callable[[Path], AlignmentFile], notes: list[str]
) -> list[AlignmentFile]:
    files, strays, reasons = [], [], []
    for path, is_stray in _walk(folder, set()):
        try:
            if not is_stray:
                files.append(read(path))
                continue
        except WrongKindOfFile as error:
            reasons.append(error)
        strays.append(path.relative_to(folder))
    if not files:
        reason = f" ({reasons[0]})" if reasons else ""
        raise InputError(f"the folder holds no alignments{reason}", folder)
    if strays:
        notes.append(f"Skipped in {folder}, as hidden or not alignments: {listed(strays)}.")
    return files


def _walk(folder: Path, visited: set[Path]) -> Iterator[tuple[Path, bool]]:
    """Each file below a folder, and whether its name or kind shows it to be a stray."""
    visited.add(folder.resolve())
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", folder) from None
    for entry in entries:
        path, is_stray = folder / entry.name, bool(_STRAY_NAME.fullmatch(entry.name))
        if is_stray or not entry.is_dir():
            yield path, is_stray or not entry.is_file()
        elif path.resolve() not in visited:
            yield from _walk(path, visited)


def _without_copies(files: list[AlignmentFile], notes: list[str]) -> list[AlignmentFile]:
    """Of files with the same content, or the same name and sequences, keep the best annotated."""
    if len(files) == 1:
        return files
    seen: set[object] = set()
    copies = []
    for file in sorted(files, key=_annotation, reverse=True):
        sequences = frozenset(row.sequence.residues for msa in file.alignments for row in msa.rows)
        keys: set[object] = {frozenset(map(digest, file.alignments))}
        if file.named_by_path:
            keys.add((file.alignments[0].family, sequences))
        if keys & seen:
            copies.append(file.path)
        seen |= keys
    if copies:
        names = listed(path.name for path in sorted(copies))
        notes.append(f"Skipped {counted(len(copies), 'copy')} of a family read already: {names}.")
    skipped = set(copies)
    return [file for file in files if file.path not in skipped]


def _annotation(file: AlignmentFile) -> tuple[bool, bool]:
    rows = file.alignments[0].rows
    return any(b"\0" in row.core.tobytes() for row in rows), any(r.sequence.structure for r in rows)


def _told_apart(files: list[AlignmentFile]) -> Iterator[AlignmentFile]:
    """Where files of one name hold different families, put their paths in the families' names."""
    namesakes = defaultdict(list)
    for file in files:
        name = file.alignments[0].family
        if file.numbered or (file.named_by_path and not _BALIBASE_NAME.fullmatch(name)):
            namesakes[name].append(file)
    labels = {}
    for group in namesakes.values():
        if len(group) > 1:
            paths = [file.path.absolute() for file in group]
            home = os.path.commonpath(paths)
            for file, path in zip(group, paths, strict=True):
                labels[file.path] = path.relative_to(home).as_posix()
    for file in files:
        yield file.renamed(labels[file.path]) if file.path in labels else file


def _versions_merged(files: list[AlignmentFile], notes: list[str]) -> list[AlignmentFile]:
    names = {
        f.path: _VERSION_MARK.sub("", f.alignments[0].family) for f in files if f.named_by_path
    }
    merged = dict.fromkeys(name for name, count in Counter(names.values()).items() if count > 1)
    if merged:
        notes.append(f"Merged the files that are versions of one family: {listed(merged)}.")
    return [f.renamed(names[f.path]) if names.get(f.path) in merged else f for f in files]
