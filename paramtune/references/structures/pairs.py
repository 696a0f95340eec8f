"""From a superposition to a reference alignment of two sequences."""

import numpy as np

from paramtune.arrays import Integers, Positions
from paramtune.formats.pairwise.tmalign import SAME_FOLD
from paramtune.references.structures.chains import Chain
from paramtune.references.structures.tmalign import Superposition
from paramtune.sequences.alignment import trace_of
from paramtune.sequences.sequence import Msa, Row

_LEAST_MEAN = 0.4  # of both scores, since a small chain finds some fit in any large one


def superposes(found: Superposition) -> bool:
    scores = found.score_a, found.score_b
    return max(scores) >= SAME_FOLD and sum(scores) / 2 >= _LEAST_MEAN


def reference(family: str, a: Chain, b: Chain, found: Superposition) -> Msa:
    """Close pairs of reliable residues are core; residues without a place stand opposite gaps."""
    marks = np.array(list(found.columns))
    is_pair = (marks != "a") & (marks != "b")
    in_a, in_b = ((marks != other).cumsum()[is_pair] - 1 for other in "ba")
    is_core = (marks[is_pair] == ":") & a.reliable[in_a] & b.reliable[in_b]
    partner = np.full(len(a.sequence), -1, np.int32)
    partner[a.placed[in_a]] = b.placed[in_b]
    trace = trace_of(partner, len(b.sequence), local=False)
    rows = _row(a, trace[:, 0], in_a[is_core]), _row(b, trace[:, 1], in_b[is_core])
    return Msa(family, rows, len(trace))


def _row(chain: Chain, positions: Positions, in_core: Integers) -> Row:
    core = np.zeros(len(chain.sequence), np.bool_)
    core[chain.placed[in_core]] = True
    return Row(chain.sequence, np.flatnonzero(positions >= 0).astype(np.int32), core)
