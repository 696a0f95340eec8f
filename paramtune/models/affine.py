"""The best alignment under a substitution matrix and affine gaps (Gotoh 1982)."""

from collections.abc import Iterator

from paramtune.models.gaps import gap_parameters, weight_parameters
from paramtune.models.optimal.model import OptimalModel
from paramtune.scoring.parameter import Parameter, Values
from paramtune.sequences.alignment import Alignment
from paramtune.sequences.sequence import Sequence


class Affine(OptimalModel):
    """A gap of length k costs `gap_open + k·gap_extend`."""

    name = "affine"
    accepts_profile = True
    accepts_structure = True

    def declare(self) -> list[Parameter]:
        return [*gap_parameters(self.setup), *weight_parameters(self.setup)]

    def alternatives(self, a: Sequence, b: Sequence, values: Values) -> Iterator[Alignment]:
        from paramtune.models.suboptimal.distances import k_alignments

        return k_alignments(self, a, b, values)
