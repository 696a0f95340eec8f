"""Posterior decoding under scores that fit the pair's distance; `context` takes distant pairs."""

from functools import cached_property

import numpy as np

from paramtune.dp.posterior.partition import Gaps, Long, Posteriors, forward_backward, uniform_gaps
from paramtune.models.base import Setup
from paramtune.models.confidence import DecodingModel, check_table_size
from paramtune.models.context.batch import adjusted, long_of
from paramtune.models.context.model import Context
from paramtune.models.distance.scores import Scores
from paramtune.scoring.cache import ArrayCache
from paramtune.scoring.parameter import Parameter, Values
from paramtune.sequences.sequence import Sequence

_TEMPERATURES = 0.1, 100.0
_CACHE_BYTES = 1 << 20


class Distance(DecodingModel):
    """Scores are log-odds in nats, and an alignment's score is temperature * ln Z."""

    name = "distance"
    modes = ("global",)
    accepts_model_file = True
    default_trials = 12

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.estimates = ArrayCache(_CACHE_BYTES)  # of families, which a study meets many times
        if setup.model_file and setup.alphabet == "protein":
            self.context = Context(setup)  # a bad file is refused even if all pairs are close

    @cached_property
    def context(self) -> Context:
        return Context(self.setup)

    def declare(self) -> list[Parameter]:
        # The defaults come from studies/distance.toml and studies/distance-rna.toml.
        parameters = [
            Parameter("indel_rate", 0.02, search=(0.005, 0.1, 0.005), allowed=(1e-5, 10)),
            Parameter("gap_length", 2.0, search=(1.2, 4, 0.2), allowed=(1.01, 1e3)),
            Parameter("long_length", 20.0, allowed=(1.01, 1e5)),
            Parameter("long_share", 0.25, search=(0.05, 0.5, 0.05), allowed=(1e-3, 0.999)),
            Parameter("end_open", 5.0, search=(0, 8, 0.5), allowed=(0, 25)),
            Parameter("end_extend", 0.02, allowed=(0, 25)),
            Parameter("temperature", 1.1, "T", (0.7, 1.6, 0.05), _TEMPERATURES),
            Parameter("threshold", 0.0, allowed=(0, 1)),
            Parameter("estimate", 1, allowed=(0, 1)),
        ]
        if self.setup.alphabet != "protein":
            return [
                *parameters,
                Parameter("distant_rate", 0.01, search=(0.005, 0.1, 0.005), allowed=(1e-5, 10)),
                Parameter("transitions", 2.5, search=(1, 8, 0.5), allowed=(0.1, 100)),
            ]
        return [
            *parameters,
            Parameter("context_below", 0.6, search=(0.25, 0.8, 0.05), allowed=(0, 2)),
            Parameter("context_share", 1.0, search=(0, 1, 0.1), allowed=(0, 1)),
            Parameter("context_temperature", 1.05, allowed=_TEMPERATURES),
        ]

    def was_trained_on(self, sequence: Sequence) -> bool:
        return self.setup.alphabet == "protein" and self.context.was_trained_on(sequence)

    def context_values(self, values: Values) -> Values:
        return self.context.complete() | {"temperature": values["context_temperature"]}

    def _sums(self, a: Sequence, b: Sequence, values: Values) -> Posteriors:
        check_table_size(a, b)
        scores = Scores(self.setup.alphabet, values)
        of_a, of_b = scores.letters(a), scores.letters(b)
        fit = scores.fitted([of_a], [of_b]).of_pair(0, 0)
        pairs = fit.bias + fit.matrices[of_a][:, of_b]
        costs = [*map(float, (fit.gap_open, fit.gap_extend, fit.end_open, fit.end_extend))]
        gaps = [uniform_gaps(len(each), *costs) for each in (a, b)]
        long = fit.long
        if share := float(fit.context):
            settings = self.context_values(values)
            learnt_pairs, *learnt_gaps = adjusted(self.context.terms(a, b), settings)
            pairs += share * learnt_pairs
            gaps = [_plus(own, share, other) for own, other in zip(gaps, learnt_gaps, strict=True)]
            long = long + share * np.array(long_of(settings) or (np.inf, np.inf))
        return forward_backward(pairs, *gaps, long=Long(*long) if np.isfinite(long).all() else None)


def _plus(gaps: Gaps, share: float, other: Gaps) -> Gaps:
    return Gaps._make(own + share * more for own, more in zip(gaps, other, strict=True))
