"""The affine partition function of a pair: ln Z, pair probabilities and expected gap counts.

Scores and costs are in nats, that is, already divided by the temperature. A trace weighs
exp(its pairs' scores - its gaps' costs). Between two pairs the residues of `a` come first.
Given `Long` costs, each gap weighs the sum of its plain and its long form.

global
    End gaps are the gaps opposite the first and the last place.
local
    The residues outside the first and last pair are free. The empty trace weighs 1.
global-local
    Those of `a` are free; those of `b` are gaps opposite the first and the last place of `a`.
"""

from typing import NamedTuple

import numpy as np

from paramtune.arrays import Array, Floats, Indices
from paramtune.dp.posterior import sweeps
from paramtune.dp.posterior.exponentials import MAX_EXPONENT, exponentials
from paramtune.dp.posterior.sweeps import FIRST, FIRST_OPPOSITE, LATER, LATER_OPPOSITE, Side, Usage
from paramtune.dp.posterior.weights import LOGS, PLAIN, from_logs, to_floats

MODES = {"global": sweeps.GLOBAL, "local": sweeps.LOCAL, "global-local": sweeps.GLOBAL_LOCAL}
# Floats serve if no weight exceeds exp(MAX_LOG_WEIGHT) and the error bound is under MAX_ERROR.
MAX_LOG_WEIGHT = 100.0
MAX_ERROR = 1e-15
_MANY_SCORES = 2000  # more than any matrix has, whose weights must be those of its lanes


class Gaps(NamedTuple):
    """The gap costs of one sequence of length L, or their expected uses.

    An unpaired residue costs its own `extend` plus the `extend_opposite` of its place in the other
    sequence. The first residue of a gap also costs its `open` and the place's `open_opposite`.
    """

    open: Floats  # shape (L,): by residue
    extend: Floats
    open_opposite: Floats  # shape (L + 1,): by place, which counts the residues before the gap
    extend_opposite: Floats


class Long(NamedTuple):
    """The costs of a gap's long form: `open` on top of its first position, and each later one."""

    open: float
    extend: float


class Posteriors(NamedTuple):
    """What a sum over all traces gives."""

    log_z: float
    # Shape (m, n): the probability of each pair, which is the derivative of ln Z by its score.
    probabilities: Floats
    # The expected use of each gap term, which is minus the derivative of ln Z by that cost.
    uses_a: Gaps | None = None
    uses_b: Gaps | None = None


def uniform_gaps(
    length: int,
    gap_open: float,
    gap_extend: float,
    end_open: float | None = None,
    end_extend: float | None = None,
) -> Gaps:
    """The costs `gap_open + k * gap_extend`, with prices of their own for end gaps if given."""
    opens, extends = np.full(length + 1, float(gap_open)), np.full(length + 1, float(gap_extend))
    opens[[0, -1]] = gap_open if end_open is None else end_open
    extends[[0, -1]] = gap_extend if end_extend is None else end_extend
    return Gaps(np.zeros(length), np.zeros(length), opens, extends)


def table_bytes(m: int, n: int, *, gradient: bool = False) -> int:
    """The memory that `forward_backward` and decoding need, the caller's scores included."""
    return 8 * (m + 1) * (n + 1) * (3 + sweeps.AFTER if gradient else 3)


def forward_backward(
    scores: Floats,
    gaps_a: Gaps,
    gaps_b: Gaps,
    *,
    mode: str = "global",
    long: Long | None = None,
    gradient: bool = False,
) -> Posteriors:
    """Sum over all traces, given the (m, n) pair scores. `gradient` asks for the gap uses too."""
    m, n = scores.shape
    pairs = np.asarray(scores, np.float64) if scores.size else np.zeros((m + 1, n + 1))
    sides = side_of(gaps_a), side_of(gaps_b)
    return sum_traces(pairs, *sides, mode, long=long, gradient=gradient)


def sum_traces(
    pairs: Floats, a: Side, b: Side, mode: str, *, long: Long | None = None, gradient: bool = False
) -> Posteriors:
    """`forward_backward` on the tables of `sweeps`, which here hold the weights' logarithms."""
    if max(pairs.max(), a.gaps.max(), b.gaps.max()) <= MAX_LOG_WEIGHT and (
        posteriors := _sum_as(PLAIN, pairs, a, b, mode, long, gradient)
    ):
        return posteriors
    posteriors = _sum_as(LOGS, pairs, a, b, mode, long, gradient)
    assert posteriors is not None
    return posteriors


def uniform_side(letters: Array, gaps: Array) -> Side:
    """A sequence whose `gaps` have two rows: for inner places, and for the two ends."""
    kinds = np.zeros(len(letters) + 1, np.intp)
    kinds[0] = kinds[-1] = 1
    return Side(_padded(letters), kinds, gaps)


def side_of(gaps: Gaps) -> Side:
    """A sequence with terms of its own at each position."""
    length = len(gaps.open)
    logs = np.zeros((length + 1, 4))
    logs[1:, LATER], logs[:, LATER_OPPOSITE] = -gaps.extend, -gaps.extend_opposite
    logs[1:, FIRST] = logs[1:, LATER] - gaps.open
    logs[:, FIRST_OPPOSITE] = logs[:, LATER_OPPOSITE] - gaps.open_opposite
    return Side(_padded(np.arange(length)), np.arange(length + 1), logs)


def _padded(letters: Array) -> Indices:
    return np.concatenate(([0], letters, [0]), dtype=np.intp)


def _sum_as(
    kind: np.dtype, pairs: Floats, a: Side, b: Side, mode: str, long: Long | None, gradient: bool
) -> Posteriors | None:
    """The sums in one kind of number; None if floats were not enough."""
    shape = len(a.kinds), len(b.kinds)
    cells = shape[0] * shape[1]
    # The allocator reuses one block from call to call; for several it asks the system each time.
    block = np.empty(pairs.size + (1 + sweeps.AFTER if gradient else 1) * cells)
    weights = block[: pairs.size].reshape(pairs.shape)
    are_many = kind == PLAIN and pairs.size > _MANY_SCORES
    if are_many and max(pairs.max(), -pairs.min()) < MAX_EXPONENT:
        exponentials(pairs.ravel(), np.zeros(1), np.ones(1), weights)
    else:
        weights = from_logs(pairs, kind, weights)
    table, backward = np.split(block[pairs.size :].view(kind), [cells])
    table, scales = table.reshape(shape), np.empty(shape[0] + 2, kind)
    usage = None
    if gradient:
        zeros = (from_logs(np.full((size, sweeps.USES), -np.inf), kind) for size in shape)
        usage = Usage(backward, np.empty(shape[0], kind), *zeros)
    a, b = (side._replace(gaps=from_logs(side.gaps, kind)) for side in (a, b))
    long_weights = long and from_logs(np.negative(long), kind)
    sweeps.sweep(weights, a, b, MODES[mode], long_weights, table, scales, usage, None)
    if kind == PLAIN and not scales[-1] < MAX_ERROR:
        return None
    log_z = float((np.log(scales[:-1]) if kind == PLAIN else scales["log"][:-1]).sum())
    uses = _expected_uses(usage, mode) if usage else ()
    return Posteriors(log_z, to_floats(table)[1:, 1:], *uses)


def _expected_uses(usage: Usage, mode: str) -> tuple[Gaps, Gaps]:
    a, b = to_floats(usage.a), to_floats(usage.b)
    if mode == "global-local" and len(b) > 1:
        leads = np.cumsum(b[:0:-1, sweeps.LEAD])[::-1]  # residue j + 1 lies in a leading overhang
        tails = b[:-1, sweeps.TAIL]  # it starts a trailing one
        lead_first = np.r_[leads[0], np.zeros(len(leads) - 1)]
        _count_overhang(a[0], b[1:], lead_first, leads - lead_first)
        _count_overhang(a[-1], b[1:], tails, np.cumsum(tails) - tails)
    return _as_gaps(a), _as_gaps(b)


def _count_overhang(place: Floats, residues: Floats, first: Floats, later: Floats) -> None:
    residues[:, FIRST] += first
    residues[:, LATER] += later
    place[FIRST_OPPOSITE] += first.sum()
    place[LATER_OPPOSITE] += later.sum()


def _as_gaps(uses: Array) -> Gaps:
    own, opposite = uses[1:, FIRST], uses[:, FIRST_OPPOSITE]
    return Gaps(own, own + uses[1:, LATER], opposite, opposite + uses[:, LATER_OPPOSITE])
