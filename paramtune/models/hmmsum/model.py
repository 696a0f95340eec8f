"""Alignment under substitution scores that follow local structure (Huang and Bystroff 2006)."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paramtune.arrays import Floats
from paramtune.errors import InputError
from paramtune.models.base import Setup, Training
from paramtune.models.gaps import gap_parameters, weight_parameters
from paramtune.models.hmmsum import file
from paramtune.models.hmmsum.counting import count_state_matrices, with_prior
from paramtune.models.hmmsum.matrices import VARIANTS, StateMatrices, fingerprint
from paramtune.models.optimal.model import OptimalModel
from paramtune.models.training_options import checked_options, checked_output
from paramtune.phrases import counted
from paramtune.scoring.cache import ArrayCache
from paramtune.scoring.parameter import Parameter, Values
from paramtune.sequences.alignment import Mode
from paramtune.sequences.sequence import Sequence

# For variant D with the published counts, from studies/hmmsum.toml in each mode.
_DEFAULTS: dict[Mode, dict[str, float]] = {
    "global": {"gap_open": 22.0, "gap_extend": 0.75},
    "local": {"gap_open": 22.0, "gap_extend": 0.75, "bias": 1.5},
    "global-local": {"gap_open": 18.0, "gap_extend": 1.25, "bias": 2.0},
}
# The scores spread wider than a matrix's, and variants L and M need a high bias.
_SEARCHES = {"gap_open": (4, 40, 0.5), "bias": (-2, 3, 0.1)}
_PRIOR = Parameter("prior", 100.0, allowed=(0.01, 1e6))
_SCORE_CACHE_BYTES = 512 << 20


class Hmmsum(OptimalModel):
    """Affine gaps, and for each pair of positions a mixture of the matrices of HMMSTR's states."""

    name = "hmmsum"
    alphabets = ("protein",)
    accepts_profile = True
    accepts_structure = True
    accepts_model_file = True
    model_file_variable = file.FOLDER_VARIABLE
    cell_parameters = ("variant",)

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        # A pair's scores cost more than a batch of its alignments, so batches share them.
        self._scores = ArrayCache(_SCORE_CACHE_BYTES)

    def __getstate__(self) -> dict[str, Any]:
        """With the matrices, since a cluster's workers may not see the user's files."""
        return self.__dict__ | {"matrices": self.matrices}

    @cached_property
    def matrices(self) -> StateMatrices:
        return file.load_state_matrices(self.setup.model_file)

    def declare(self) -> list[Parameter]:
        # Trained matrices spread about as BLOSUM62 does, so they keep its defaults.
        defaults = {} if file.is_trained(self.setup.model_file) else _DEFAULTS[self.setup.mode]
        gaps = [each for each in gap_parameters(self.setup) if each.name != "matrix"]
        gaps = [replace(p, default=defaults.get(p.follows or p.name, p.default)) for p in gaps]
        gaps = [replace(p, search=_SEARCHES.get(p.name, p.search)) for p in gaps]
        return [Parameter("variant", "D", choices=VARIANTS), *gaps, *weight_parameters(self.setup)]

    def has_cell_scores(self, a: Sequence) -> bool:
        return True

    def cell_scores(self, a: Sequence, b: Sequence, values: Values) -> Floats:
        step = 10.0**-self.cell_decimals

        def in_steps() -> NDArray[np.int16]:
            steps = np.rint(self.matrices.scores(a, b, values["variant"]) / step)
            return steps.clip(-(2**15), 2**15 - 1).astype(np.int16)

        key = a.profile or a.residues, b.residues, values["variant"]
        return self._scores.get(key, in_steps) * step

    def was_trained_on(self, sequence: Sequence) -> bool:
        return fingerprint(sequence) in self.matrices.trained_on

    @classmethod
    def train(cls, setup: Setup, training: Training) -> dict[str, Any]:
        """Count new state matrices, for the HMMSTR of `setup.model_file`."""
        if training.references is None or training.structures or training.start:
            raise InputError(
                "hmmsum counts its matrices afresh in reference alignments; it takes no unaligned "
                "sequences or structures, and has no weights to adapt"
            )
        output = checked_output(training)
        prior = checked_options(training.options, _PRIOR)["prior"]
        references, hmmstr = training.references, file.load_hmmstr(setup.model_file)
        matrices = count_state_matrices(hmmstr, references, training.progress)
        file.write_state_matrices(output, with_prior(matrices, prior))
        pairs, columns = len(references.pairs), round(matrices.pair_counts.sum())
        return {
            "summary": (
                f"Counted {counted(columns, 'column')} of {counted(pairs, 'pair')} into "
                f"{counted(hmmstr.states, 'state')}. A study with this model file tunes the gap "
                "terms for them."
            ),
            "output": str(output),
            "pairs": pairs,
            "families": len(references.families),
            "columns": columns,
            "states": hmmstr.states,
        }
