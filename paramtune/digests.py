"""Short hashes by which a study recognises its inputs."""

import hashlib
import json
from os import PathLike
from pathlib import Path
from typing import Any

from paramtune.errors import InputError

_LENGTH = 16


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:_LENGTH]


def digest_of_path(path: str | PathLike[str] | None) -> str:
    """The hash of a file's content, or of the files in a folder."""
    if path is None:
        return "none"
    path = Path(path).expanduser()
    try:
        files = [path]
        if path.is_dir():
            files = [f for f in sorted(path.iterdir()) if f.is_file() and f.name[0] != "."]
        return digest([_of_file(file) for file in files])
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from None


def _of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
