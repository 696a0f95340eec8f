"""Write files whole or not at all, and never over a stranger's."""

import hashlib
import os
import re
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

from paramtune.errors import InputError
from paramtune.formats.text import StrPath, expanded

_LONGEST_STEM = 50  # characters of up to four bytes; file systems allow 255 bytes
_SCRATCH = ".paramtune-"
_BYTES_TO_RECOGNISE = 4096
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def cache_folder(chosen: StrPath | None = None) -> Path:
    from platformdirs import user_cache_path

    folder = chosen or os.environ.get("PARAMTUNE_CACHE") or user_cache_path("paramtune")
    return expanded(folder)


def file_stem(name: str) -> str:
    """The name if it is a plain file name, or else its plain part and a digest of the whole."""
    plain = re.sub(r"[^\w.+-]+", "_", name).strip("._+-")[:_LONGEST_STEM]
    if plain == name and not _WINDOWS_DEVICE.match(name):
        return name
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:6]
    return f"{plain.replace('.', '_') or 'study'}-{digest}"


def write_all(
    contents: Mapping[Path, bytes], *, is_ours: Callable[[bytes, bytes], bool], force: bool
) -> None:
    """Write each file, once it is clear that none is in the way."""
    check_places(contents, is_ours=is_ours, force=force)
    for path, content in contents.items():
        replace_file(path, content)


def replace_file(path: Path, content: bytes) -> None:
    """Whatever is there stays whole until the new file is, and gives it its permissions."""
    with _blaming(path):
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        with replacing(target) as scratch:
            scratch.write_bytes(content)
            if target.exists():
                shutil.copymode(target, scratch)


def check_places(
    contents: Mapping[Path, bytes], *, is_ours: Callable[[bytes, bytes], bool], force: bool
) -> None:
    """`is_ours` receives the start of an existing file and the content that would replace it."""
    for path, content in contents.items():
        with _blaming(path):
            if not path.exists():
                nearest = next(folder for folder in path.absolute().parents if folder.exists())
                if not nearest.is_dir():
                    raise InputError(f"cannot write here: {nearest} is not a folder", path)
                continue
            if not path.is_file():
                kind = "a folder" if path.is_dir() else "not a regular file"
                raise InputError(f"cannot write here: this is {kind}", path)
            with path.open("rb") as existing:
                start = existing.read(_BYTES_TO_RECOGNISE)
        if start and not force and not is_ours(start, content):
            advice = "choose another place, or replace it with --force"
            raise InputError(f"this file exists and holds something else; {advice}", path)


@contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except FileExistsError as error:
        raise InputError(f"cannot write here: {error.filename} is not a folder", path) from None
    except OSError as error:
        raise InputError(f"cannot write here: {error.strerror}", path) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write beside `path`, which takes its place unless an error occurs."""
    scratch = path.with_name(_SCRATCH + uuid4().hex)
    try:
        yield scratch
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


@contextmanager
def without_leftovers(folder: Path) -> Iterator[None]:
    """Remove the scratch files of a killed run: those that lie there both before and after."""
    leftovers = list(folder.glob(_SCRATCH + "[0-9a-f]" * len(uuid4().hex)))
    yield
    for path in leftovers:
        path.unlink(missing_ok=True)
