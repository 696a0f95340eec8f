"""Kalign 3 (Lassmann 2020)."""

from paramtune.programs.multiple.program import INPUT, OUTPUT, Program
from paramtune.scoring.parameter import Parameter, Value, Values

# Each type has its own matrix, and these penalties on that matrix's scale, as of Kalign 3.3.5.
# That version reads the type "internal" as "rna".
_PENALTIES: dict[str, dict[str, tuple[float, ...]]] = {
    "protein": {"protein": (5.5, 2, 1), "divergent": (55, 8, 4)},
    "nucleotide": {"rna": (217, 39.4, 292.6), "dna": (8, 6, 0)},
}
_PROTEIN_SINCE_3_5 = (7, 1.25, 1)
_FLAGS = {"gpo_factor": "--gpo", "gpe_factor": "--gpe", "tgpe_factor": "--tgpe"}


class Kalign(Program):
    """The scales of its types lie far apart, so the parameters are factors on the penalties."""

    name = "kalign"
    install = "apt install kalign"
    default_trials = 48
    masked = "JO"  # it crashes on them, though not always
    version_flags = ("--version", "-h")  # Kalign 2 knows only the second
    one_thread = ("--nthreads", "1")

    def declare(self) -> list[Parameter]:
        types = tuple(_PENALTIES[self.alphabet])
        factors = (Parameter(name, 1.0, search=(0.2, 2.5, 0.05)) for name in _FLAGS)
        return [Parameter("type", types[0], choices=types, tried=types), *factors]

    def recipes(self) -> list[Values]:
        return [{"type": name} for name in _PENALTIES[self.alphabet]]

    def obstacle(self) -> str | None:
        if self.is_older_than(3, 3, 5) and "--type" not in self.answer("-h"):
            needed = "paramtune needs a later one, such as 3.3.5"
            return f"Kalign {self.version} is installed, which lacks --type; {needed}"
        return super().obstacle()

    def command(self, values: Values) -> list[Value]:
        words = ["kalign", *self.changed(values, type="--type")]
        if any(values[name] != 1 for name in _FLAGS):  # it heeds --tgpe only beside --gpe
            for name, usual in zip(_FLAGS, self._penalties(values["type"]), strict=True):
                words += [_FLAGS[name], values[name] * usual]
        return [*words, "-i", INPUT, "-o", OUTPUT]

    def _penalties(self, kind: str) -> tuple[float, ...]:
        if kind == "protein" and self.version and not self.is_older_than(3, 5):
            return _PROTEIN_SINCE_3_5
        return _PENALTIES[self.alphabet][kind]

    def line(self, values: Values, source: str, target: str | None, matrix: str = "") -> str:
        # It would wait for more sequences on an open standard input.
        return f"{super().line(values, source, target, matrix)} < /dev/null"
