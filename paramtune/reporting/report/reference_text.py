"""A reference alignment as text, marked with the core pairs that each aligner finds."""

from typing import Any

import numpy as np

from paramtune.sequences.alignment import Alignment, trace_of
from paramtune.sequences.sequence import Sequence

FOUND, MISSED = "=", "x"

_COLUMNS = 50
_ALIGNERS = ("tuned", "baseline")


def reference_text(example: dict[str, Any]) -> str:
    """`example` is what a study stores of one pair."""
    a, b, core = Sequence("a", example["a"]), Sequence("b", example["b"]), np.array(example["core"])
    trace = trace_of(np.array(example["reference"]), len(b), local=False)
    reference, in_a = Alignment(a, b, 0, trace), trace[:, 0]
    is_core = (in_a >= 0) & (core[in_a] >= 0)
    rows = {"first": reference.aligned_a, "second": reference.aligned_b}
    for name in _ALIGNERS:
        is_found = (np.array(example[name]) == core)[in_a]
        rows[name] = "".join(np.where(is_core, np.where(is_found, FOUND, MISSED), " "))
    blocks = []
    for start in range(0, len(trace), _COLUMNS):
        lines = (f"{name:<9}{row[start : start + _COLUMNS]}" for name, row in rows.items())
        blocks.append("\n".join(map(str.rstrip, lines)))
    return "\n\n".join(blocks)
