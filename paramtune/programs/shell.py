"""Command lines for a POSIX shell. A saved one takes its two FASTA files as arguments."""

import re
import shlex
from pathlib import Path

from paramtune.digests import digest
from paramtune.programs.tool import Script

FILE_A, FILE_B = '"${1:-a.fasta}"', '"${2:-b.fasta}"'
FAMILY = '"${1:-family.fasta}"'
MATRIX = "<matrix>"
HEURISTIC = "It is a heuristic that may miss the optimum, and scores B, J, O, U, X, Z its own way."


def with_matrix(matrix: str, folder: Path, misread: re.Pattern[str] | None, line: str) -> Script:
    """A command with a matrix file, named after its content so that no later export changes it."""
    path = folder / f"paramtune_{digest(matrix)[:8]}.mat"
    before, after = line.split(MATRIX)
    if misread and misread.search(str(path)):  # then the shell opens it
        return Script(f"{before}/dev/fd/3{after} 3< {shlex.quote(str(path))}", {path: matrix})
    return Script(f"{before}{shlex.quote(str(path))}{after}", {path: matrix})
