"""FAMSA (Deorowicz et al. 2016), through the package pyfamsa."""

import sys
from functools import cached_property
from importlib.metadata import version
from importlib.util import find_spec

from paramtune.programs.multiple import famsa_main
from paramtune.programs.multiple.program import AMINO_ACIDS, INPUT, MATRIX, Program
from paramtune.programs.scheme import standard_scores
from paramtune.scoring.matrix import Matrix, load_matrix
from paramtune.scoring.parameter import Parameter, Value, Values

_USUAL = famsa_main.OWN_MATRICES[0]
_TREES = ("sl", "upgma", "nj")


class Famsa(Program):
    """pyfamsa takes no gap costs, so the matrix is scaled and shifted against them."""

    name = "famsa"
    install = "pip install pyfamsa"
    alphabets = ("protein",)
    default_trials = 24
    one_thread = ("--threads", "1")
    own_matrices = famsa_main.OWN_MATRICES
    matrix_letters = f"{AMINO_ACIDS}BZX"

    def declare(self) -> list[Parameter]:
        return [
            Parameter("guide_tree", "sl", choices=_TREES, tried=_TREES),
            Parameter("matrix", _USUAL),
            Parameter("scale", 1.0, search=(0.6, 1.8, 0.05), allowed=(0.001, 1000)),
            Parameter("bias", 0.0, search=(-0.6, 1, 0.1), allowed=(-1000, 1000)),
        ]

    def recipes(self) -> list[Values]:
        return [{"guide_tree": tree} for tree in _TREES]

    def suiting(self, matrix: Matrix) -> dict[str, Value]:
        usual, own = (standard_scores(m.scores, "protein") for m in (load_matrix(_USUAL), matrix))
        scale = usual.std() / (own.std() or usual.std())
        return {} if 0.75 < scale < 1.33 else {"scale": float(f"{scale:.2g}")}

    def command(self, values: Values) -> list[Value]:
        name = values["matrix"].upper()
        given = {**values, "matrix": name if name in self.own_matrices else MATRIX}
        flags = {
            key: f"--{key.replace('_', '-')}" for key in ("guide_tree", "matrix", "scale", "bias")
        }
        python = sys.executable, "-P"  # the Python that has pyfamsa
        return [*python, famsa_main.__file__, *self.changed(given, **flags), INPUT]

    def is_installed(self) -> bool:
        return find_spec("pyfamsa") is not None

    @cached_property
    def version(self) -> str | None:
        return version("pyfamsa") if self.is_installed() else None
