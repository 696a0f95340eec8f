"""Posterior decoding under scores and gap costs that networks read from each residue's context."""

from typing import Any

import numpy as np

from paramtune.dp.posterior.decoding import decode
from paramtune.dp.posterior.partition import Floats, Gaps, Posteriors, forward_backward
from paramtune.errors import InputError
from paramtune.models.base import Counts, Setup, Training
from paramtune.models.confidence import DecodingModel, check_table_size
from paramtune.models.context.committee import Committee, bundled
from paramtune.models.parameter import Parameter, Values
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import Sequence

_OFFSETS = (-1000.0, 1000.0)


class Context(DecodingModel):
    """Scores are in nats, and an alignment's score is temperature * ln Z."""

    name = "context"
    alphabets = ("protein",)
    accepts_model_file = True
    default_trials = 40

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.committee = Committee.load(setup.model_file) if setup.model_file else bundled()

    def declare(self) -> list[Parameter]:
        is_local = self.setup.mode == "local"
        end_open, end_extend = (None, None) if is_local else ((-2, 4, 0.1), (-0.1, 0.2, 0.01))
        # In global mode a bias is the same as a change of both extension costs.
        bias = None if self.setup.mode == "global" else (-0.3, 0.3, 0.01)
        # The defaults come from studies/context.toml.
        return [
            Parameter("temperature", 1.0 if is_local else 1.05, "T", (0.7, 1.5, 0.05), (1e-3, 1e6)),
            Parameter(
                "threshold", 0.25 if is_local else 0.0, search=(0, 0.5, 0.01), allowed=(0, 1)
            ),
            Parameter("gap_open_offset", 0.0, search=(-1.5, 2, 0.1), allowed=_OFFSETS),
            Parameter("gap_extend_offset", 0.0, search=(-0.1, 0.2, 0.01), allowed=_OFFSETS),
            Parameter("end_open_offset", 0.0, search=end_open, allowed=_OFFSETS),
            Parameter("end_extend_offset", 0.0, search=end_extend, allowed=_OFFSETS),
            Parameter("bias", 0.0 if is_local else -0.04, search=bias, allowed=_OFFSETS),
        ]

    def evaluate(self, pairs: list[Pair], batch: list[Values], *, claimed: bool = False) -> Counts:
        # Parameter sets that differ only in their threshold share their probabilities.
        alike: dict[tuple[Any, ...], list[int]] = {}
        for row, values in enumerate(batch):
            key = tuple(values[name] for name in self.parameters if name != "threshold")
            alike.setdefault(key, []).append(row)
        counts = np.zeros((2, len(batch), len(pairs)), np.int32)
        for column, pair in enumerate(pairs):
            for rows in alike.values():
                probabilities = self.probabilities(pair.a, pair.b, batch[rows[0]])
                for row in rows:
                    partner = decode(probabilities, batch[row]["threshold"])
                    counts[:, row, column] = pair.count(partner)
        return Counts(counts[0], counts[1] if claimed else None)

    def score(self, a: Sequence, others: list[Sequence], batch: list[Values]) -> Floats:
        return np.array(
            [[each["temperature"] * self._sums(a, b, each).log_z for b in others] for each in batch]
        )

    def was_trained_on(self, sequence: Sequence) -> bool:
        return sequence in self.committee.fingerprints

    @classmethod
    def train(cls, setup: Setup, training: Training) -> dict[str, Any]:
        from paramtune.models.context.training import adapt, train

        if training.start:
            return adapt(cls(setup).committee, training)
        if setup.model_file:
            raise InputError("training starts afresh; add --adapt to start from --model-file")
        return train(training)

    def _sums(self, a: Sequence, b: Sequence, values: Values) -> Posteriors:
        check_table_size(a, b)
        scores, gaps_a, gaps_b = self.committee.terms(a, b)
        scores += values["bias"]
        scores *= 1 / values["temperature"]
        gaps = _adjusted(gaps_a, values), _adjusted(gaps_b, values)
        return forward_backward(scores, *gaps, mode=self.setup.mode)


def _adjusted(gaps: Gaps, values: Values) -> Gaps:
    """The costs with the offsets, over the temperature."""
    offsets = np.empty((len(gaps.open_opposite), 2))
    offsets[:] = values["gap_open_offset"], values["gap_extend_offset"]
    offsets[[0, -1]] = values["end_open_offset"], values["end_extend_offset"]
    opposite = gaps.open_opposite + offsets[:, 0], gaps.extend_opposite + offsets[:, 1]
    return Gaps(*(costs / values["temperature"] for costs in (gaps.open, gaps.extend, *opposite)))
