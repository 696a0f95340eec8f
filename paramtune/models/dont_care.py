"""Affine gaps, and regions whose letters are not scored (Almeida, Setubal and Tompa 1999)."""

from paramtune.models.gaps import gap_parameters, weight_parameters
from paramtune.models.optimal.model import OptimalModel
from paramtune.scoring.parameter import Parameter


class DontCare(OptimalModel):
    """p pairs and s gap positions cost `region_open + p·region_pair + s·region_space`."""

    name = "dont-care"
    accepts_profile = True
    accepts_structure = True
    has_regions = True

    def declare(self) -> list[Parameter]:
        # From studies/dont-care.toml and studies/dont-care-rna.toml.
        is_protein = self.setup.alphabet == "protein"
        opening, pair, gap = (30.0, 0.8, 0.4) if is_protein else (35.0, 0.2, 0.1)
        return [
            *gap_parameters(self.setup),
            Parameter("region_open", opening, "h′", (2, 50, 0.5)),
            Parameter("region_pair", pair, "g′", (0, 3, 0.1)),
            Parameter("region_space", gap, "ḡ", (0, 3, 0.1)),
            *weight_parameters(self.setup),
        ]
