"""Four kinds of non-negative number that one kernel body can add, multiply and divide.

An array's dtype says which kind it holds: `PLAIN` floats, `LOGS`, which never leave their range,
`LANES`, one float for each of several parameter sets, or `SINGLES`, such lanes in single precision.
One of `LANES` is rounded exactly as a plain float is, because nothing here is reordered or fused.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from paramtune.arrays import Array, Floats
from paramtune.dp.simd.vectors import Vector, fetch, intrinsic

WIDTH = 8  # with AVX2 that is two registers, which hides the latency of a sum along a row
PLAIN = np.dtype(np.float64)
LOGS = np.dtype([("log", np.float64)])
LANES = np.dtype([("lanes", np.float64, WIDTH)])
SINGLES = np.dtype([("singles", np.float32, WIDTH)])
# Added to floats that might otherwise sink into denormals, which are slow, and then to zero.
FLOOR, SINGLE_FLOOR = 1e-250, 1e-18


def from_logs(logs: Floats, kind: np.dtype, out: Floats | None = None) -> Array:
    """The numbers with these logarithms. For lanes, the last axis runs over them."""
    precision = np.float32 if kind == SINGLES else np.float64
    numbers = np.empty(logs.shape, precision) if out is None else out
    numbers[...] = logs  # numpy may round the exponentials of a strided array differently
    if kind != LOGS:
        with np.errstate(over="ignore"):
            np.exp(numbers, out=numbers)
    return numbers.view(kind)[..., 0] if kind in (LANES, SINGLES) else numbers.view(kind)


def to_floats(numbers: Array) -> Floats:
    """Plain or logarithmic numbers as floats, in place."""
    floats = numbers.view(np.float64)
    return np.exp(floats, out=floats) if numbers.dtype == LOGS else floats


class _Log(types.Type):
    """The numba type of a number held as its logarithm."""


_LOG, _SINGLE = _Log("log_weight"), Vector(types.float32, WIDTH)


@register_model(_Log)
class _LogModel(models.PrimitiveModel):
    def __init__(self, manager: Any, log: _Log) -> None:
        super().__init__(manager, log, ir.DoubleType())


def _kind(array: Any) -> Any:
    if array.dtype == types.float64:
        return types.float64
    if "log" in array.dtype.fields:
        return _LOG
    return _SINGLE if "singles" in array.dtype.fields else Vector(types.float64, WIDTH)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, args[0]).data
    pointer = builder.bitcast(data, context.get_value_type(_kind(array)).as_pointer())
    return builder.gep(pointer, [args[1]])


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The number at a flat index of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return _kind(array)(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(array, types.intp, _kind(array)), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """For lanes, start to fetch a number into the cache. The index may lie outside the array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        if isinstance(_kind(array), Vector):
            fetch(builder, _address(context, builder, signature, args), cache=2)

    return types.void(array, types.intp), emit


@intrinsic
def constants(_: Any, array: Any) -> Any:
    """Zero, one and the floor (see `FLOOR`), of the kind that the array holds."""
    kind = _kind(array)
    floor = SINGLE_FLOOR if kind == _SINGLE else FLOOR
    numbers = (-math.inf, 0.0, -math.inf) if kind == _LOG else (0.0, 1.0, floor)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [ir.Constant(context.get_value_type(kind), number) for number in numbers]
        return context.make_tuple(builder, signature.return_type, values)

    return types.UniTuple(kind, 3)(array), emit


@intrinsic
def doubled(_: Any, x: Any) -> Any:
    """The same number in double precision."""
    wide = Vector(types.float64, WIDTH) if x == _SINGLE else x

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return args[0] if wide == x else builder.fpext(args[0], context.get_value_type(wide))

    return wide(x), emit


@intrinsic
def larger(_: Any, x: Any, y: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *args), *args)

    return x(x, x), emit


@intrinsic
def exceeds(_: Any, x: Any, y: Any) -> Any:
    """A byte with one bit for each lane, set where x > y."""
    bits = ir.IntType(WIDTH if isinstance(x, Vector) else 1)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(builder.fcmp_ordered(">", *args), bits), ir.IntType(8))

    return types.uint8(x, x), emit


def _add_logs(x: float, y: float) -> float:
    high, low = max(x, y), min(x, y)
    # exp(-40) is below the rounding error of a double.
    return high + math.log1p(math.exp(low - high)) if low - high > -40.0 else high


def _define(on_logs: Callable[[float, float], float], *operations: Any) -> None:
    def result(_: Any) -> Any:
        return lambda x, y: _LOG if x == y == _LOG else None

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        on_floats = types.float64(types.float64, types.float64)
        return context.compile_internal(builder, on_logs, on_floats, args)

    for operation in operations:
        type_callable(operation)(result)
        lower_builtin(operation, _Log, _Log)(emit)


_define(_add_logs, operator.add, operator.iadd)
_define(lambda x, y: x + y, operator.mul, operator.imul)
_define(lambda x, y: x - y, operator.truediv)
