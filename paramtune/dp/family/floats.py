"""What the family's lanes need of 32-bit floats beyond `dp.simd.vectors`."""

import math
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from paramtune.dp.simd.vectors import intrinsic

# Adding this rounds a float to a whole number, and leaves that plus 127 in the lowest bits.
_ROUNDER = 1.5 * 2**23 + 127
_MANTISSA_BITS = 23
# Of 2 ** x between -1/2 and 1/2, from the highest power down; the error is under 4e-6.
_POLYNOMIAL = 0.00967077, 0.05587550, 0.24022211, 0.69312726, 1.0
_LOWEST, _HIGHEST = -40.0, 40.0


def _fused(builder: Any, x: Any, y: Any, z: Any) -> Any:
    kind, name = ir.FunctionType(x.type, [x.type] * 3), f"llvm.fmuladd.v{x.type.count}f32"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [x, y, z])


@intrinsic
def fma(_: Any, x: Any, y: Any, z: Any) -> Any:
    """x * y + z, in one instruction where the processor has it."""
    return x(x, x, x), lambda _, builder, __, args: _fused(builder, *args)


@intrinsic
def exp(_: Any, vector: Any) -> Any:
    """e to the power of each lane, which is first brought between -28 and 28."""

    def emit(_: Any, builder: Any, __: Any, args: Any) -> Any:
        floats, integers = args[0].type, ir.VectorType(ir.IntType(32), vector.count)
        x = builder.fmul(args[0], floats(1 / math.log(2)))
        for relation, bound in (">", floats(_LOWEST)), ("<", floats(_HIGHEST)):
            x = builder.select(builder.fcmp_ordered(relation, x, bound), x, bound)
        rounded = builder.fadd(x, floats(_ROUNDER))
        rest = builder.fsub(x, builder.fsub(rounded, floats(_ROUNDER)))
        power = floats(_POLYNOMIAL[0])
        for coefficient in _POLYNOMIAL[1:]:
            power = _fused(builder, power, rest, floats(coefficient))
        whole = builder.shl(builder.bitcast(rounded, integers), integers(_MANTISSA_BITS))
        return builder.fmul(power, builder.bitcast(whole, floats))

    return vector(vector), emit
