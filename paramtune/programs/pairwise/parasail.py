"""parasail's kernels with traceback."""

from paramtune.programs.layout import number
from paramtune.programs.python_module import WHOLE_IN_32_BITS, Parts, library
from paramtune.programs.scheme import Scheme


def _parts(scheme: Scheme) -> Parts:
    by_free_ends = {(False, False): "nw", (True, False): "sg_qx", (True, True): "sg"}
    family = "sw" if scheme.mode == "local" else by_free_ends[scheme.free_ends]
    costs = f"{number(scheme.inner.first)}, {number(scheme.inner.extend)}"
    return Parts(
        ["import parasail"],
        [
            "matrix = parasail.matrix_create(LETTERS, 0, 0)",
            "for i, row in enumerate(SCORES):",
            "    for j, value in enumerate(row):",
            "        matrix.set_value(j, i, value)",
        ],
        [f"return parasail.{family}_trace_scan_32(a, b, {costs}, matrix)"],
        ["result = align(a, b)", "return result.traceback.query, result.traceback.ref"],
    )


PARASAIL = library("parasail", _parts, **WHOLE_IN_32_BITS)
