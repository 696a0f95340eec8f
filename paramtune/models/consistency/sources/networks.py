"""The probabilities of `context`, on lanes."""

import numpy as np

from paramtune.arrays import Floats, Indices, Singles
from paramtune.models.consistency.sources.base import Track
from paramtune.models.consistency.sources.bilinear import Bilinear, factored
from paramtune.models.context import network, terms
from paramtune.models.context.batch import long_of
from paramtune.models.context.ensemble import NetworkEnsemble
from paramtune.scoring.parameter import Values
from paramtune.sequences.sequence import Sequence

RANK = 32  # of about a hundred features; the others barely move a score
_SAMPLE = 12  # sequences that choose them


class Networks(Bilinear):
    """`values` are those of `context`. The features are reduced to what matters for `family`."""

    def __init__(
        self, method: str, ensemble: NetworkEnsemble, values: Values, family: list[Sequence]
    ) -> None:
        self.method, self.long = method, long_of(values)
        self._ensemble, self._values = ensemble, values
        matrix = ensemble.shared_weights["matrix"]
        count = len(ensemble.networks)
        vectors = count * len(terms.SIGNS)
        form = np.diag(np.r_[np.tile(terms.SIGNS, count) / count, np.zeros(len(matrix) + 2)])
        form[vectors:-2, vectors:-2] = (matrix + matrix.T) / 2
        form[-1, -2] = form[-2, -1] = terms.GENTLE
        sample = [self._features(each)[1] for each in family[:: -(-len(family) // _SAMPLE)]]
        self._basis, self.signs = factored(
            form / values["temperature"], np.concatenate(sample, dtype=np.float64), RANK
        )

    def read(self, sequences: list[Sequence]) -> list[Track]:
        return [
            Track(each, np.hstack([gaps, features @ self._basis]))
            for each, (gaps, features) in zip(
                sequences, map(self._features, sequences), strict=True
            )
        ]

    def pair_terms(self, own: Indices, other: Indices) -> Floats:
        values = self._values
        general = terms.general_terms(self._ensemble.shared_weights, own, other)
        ends = values["end_open_offset"], values["end_open_offset"], values["end_extend_offset"]
        offsets = values["bias"] / 2, values["gap_open_offset"], values["gap_extend_offset"], *ends
        general = np.concatenate([general, np.zeros((*own.shape, 1))], axis=-1)
        return (general + offsets) / values["temperature"]

    def _features(self, sequence: Sequence) -> tuple[Singles, Singles]:
        letters, outputs = self._ensemble.reading(sequence)
        mean = outputs.mean(axis=0)
        gaps = mean[:, network.OPEN :] * np.array([1, 1, terms.GENTLE], np.float32)
        one_hot = np.eye(len(network.ALPHABET), dtype=np.float32)[letters]
        bias = mean[:, network.BIAS]
        features = *outputs[..., network.VECTOR], one_hot, bias, np.ones_like(bias)
        return gaps / np.float32(self._values["temperature"]), np.column_stack(features)
