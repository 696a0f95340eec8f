"""Gated recurrent units (Cho et al. 2014) along rows, forward and backward through time.

Every gate is squashed by x / sqrt(1 + x²), which vectorises where tanh does not. A row that is not
`live` separates two sequences and clears the state; the first and the last row are such rows. The
number of units is a multiple of 4.
"""

from typing import Any

import numpy as np

from paramtune.arrays import Array, Mask
from paramtune.dp.simd.jit import kernel

GATES = 3
_RESET, _UPDATE, _CANDIDATE, _RECALLED = range(4)
_ONE, _HALF = np.float32(1), np.float32(0.5)  # in single precision, so that they widen nothing


@kernel(fastmath=True)
def recur(inputs: Array, memory: Array, live: Mask, step: int) -> tuple[Array, Array]:
    """The states, and the gates that `recur_back` needs.

    `inputs` has the shape (rows, GATES, units) and `memory` (units, GATES * units). `step` is 1 to
    read from the first row to the last, or -1.
    """
    rows, _, units = inputs.shape
    states, gates = np.zeros((rows, units), inputs.dtype), np.empty((rows, 4, units), inputs.dtype)
    flat = np.empty(GATES * units, inputs.dtype)
    recalled = flat.reshape(GATES, units)
    for count in range(rows):
        row = count if step > 0 else rows - 1 - count
        if not live[row]:
            continue
        given, gate, before, state = inputs[row], gates[row], states[row - step], states[row]
        flat[:] = 0
        _add_product(flat, before, memory)
        # One store a loop lets the compiler vectorise each.
        for kind in (_RESET, _UPDATE):
            for j in range(units):
                gate[kind, j] = _squash(given[kind, j] + recalled[kind, j])
        for j in range(units):
            gate[_RECALLED, j] = recalled[_CANDIDATE, j]
        for j in range(units):
            kept = _share(gate[_RESET, j]) * recalled[_CANDIDATE, j]
            gate[_CANDIDATE, j] = _squash(given[_CANDIDATE, j] + kept)
        for j in range(units):
            state[j] = before[j] + _share(gate[_UPDATE, j]) * (gate[_CANDIDATE, j] - before[j])
    return states, gates


@kernel(fastmath=True)
def recur_back(
    by_states: Array, states: Array, gates: Array, transposed: Array, live: Mask, step: int
) -> tuple[Array, Array]:
    """From a loss's derivatives by the states: those by the inputs, and by state @ memory."""
    rows, units = states.shape
    by_inputs = np.zeros((rows, GATES, units), states.dtype)
    by_recalled = np.zeros((rows, GATES * units), states.dtype)
    carried = np.zeros(units, states.dtype)
    for count in range(rows):
        row = rows - 1 - count if step > 0 else count
        if not live[row]:
            carried[:] = 0
            continue
        gate, before = gates[row], states[row - step]
        given, recalled = by_inputs[row], by_recalled[row]
        for j in range(units):
            carried[j] += by_states[row, j]
        for j in range(units):
            change = gate[_CANDIDATE, j] - before[j]
            given[_UPDATE, j] = carried[j] * change * _HALF * _derivative(gate[_UPDATE, j])
        for j in range(units):
            taken = carried[j] * _share(gate[_UPDATE, j])
            given[_CANDIDATE, j] = taken * _derivative(gate[_CANDIDATE, j])
        for j in range(units):
            by_reset = given[_CANDIDATE, j] * gate[_RECALLED, j]
            given[_RESET, j] = by_reset * _HALF * _derivative(gate[_RESET, j])
        for kind in (_RESET, _UPDATE):
            for j in range(units):
                recalled[kind * units + j] = given[kind, j]
        for j in range(units):
            recalled[_CANDIDATE * units + j] = given[_CANDIDATE, j] * _share(gate[_RESET, j])
        for j in range(units):
            carried[j] *= _ONE - _share(gate[_UPDATE, j])
        _add_product(carried, recalled, transposed)
    return by_inputs.reshape(rows, GATES * units), by_recalled


@kernel(inline="always")
def _add_product(total: Array, vector: Array, matrix: Array) -> None:
    for k in range(0, len(vector), 4):
        w, x, y, z = vector[k], vector[k + 1], vector[k + 2], vector[k + 3]
        for j in range(len(total)):
            first_two = w * matrix[k, j] + x * matrix[k + 1, j]
            total[j] += first_two + y * matrix[k + 2, j] + z * matrix[k + 3, j]


@kernel(inline="always")
def _squash(x: Any) -> Any:
    return x / np.sqrt(_ONE + x * x)


@kernel(inline="always")
def _derivative(squashed: Any) -> Any:
    rest = abs(_ONE - squashed * squashed)
    return rest * np.sqrt(rest)


@kernel(inline="always")
def _share(squashed: Any) -> Any:
    """From the range -1 to 1 into the range 0 to 1."""
    return _HALF * (_ONE + squashed)
