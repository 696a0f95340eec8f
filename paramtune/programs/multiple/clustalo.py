"""Clustal Omega (Sievers et al. 2011)."""

from paramtune.programs.multiple.program import INPUT, Program
from paramtune.scoring.parameter import Parameter, Value, Values

_DISTANCES = {"mbed": (), "full": ("--full", "--full-iter")}


class Clustalo(Program):
    name = "clustalo"
    install = "apt install clustalo"
    default_trials = 6
    version_flags = ("--version",)
    one_thread = ("--threads", "1")

    def declare(self) -> list[Parameter]:
        return [
            Parameter("iterations", "0", choices=tuple("012345"), tried=tuple("012")),
            Parameter("distances", "mbed", choices=tuple(_DISTANCES), tried=tuple(_DISTANCES)),
        ]

    def command(self, values: Values) -> list[Value]:
        return [
            "clustalo",
            *(["--seqtype", "Protein"] if self.alphabet == "protein" else []),
            *self.changed(values, iterations="--iterations"),
            *_DISTANCES[values["distances"]],
            *("-i", INPUT),
        ]
