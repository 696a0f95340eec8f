"""Posterior decoding: the alignment of maximum expected accuracy under Boltzmann weights."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.posterior.decoding import decode
from paramtune.dp.posterior.lanes import decode_blocks
from paramtune.dp.posterior.partition import (
    MAX_ERROR,
    MAX_LOG_WEIGHT,
    MODES,
    Floats,
    Posteriors,
    sum_traces,
    uniform_side,
)
from paramtune.dp.posterior.sweeps import FIRST_OPPOSITE
from paramtune.dp.posterior.weights import LANES, WIDTH, from_logs
from paramtune.dp.simd.vectors import aligned_zeros
from paramtune.models.base import Counts
from paramtune.models.confidence import DecodingModel, check_table_size
from paramtune.models.parameter import Parameter, Values
from paramtune.sequences.alignment import Mode
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import Alphabet, Sequence

_MATRIX: dict[Alphabet, str] = {"protein": "PFASUM43", "nucleotide": "NUC.4.4"}
# Gap opening and extension, those of end gaps, temperature and threshold, from studies/posterior*.
_DEFAULTS: dict[tuple[Alphabet, Mode], tuple[float, ...]] = {
    ("protein", "global"): (22.0, 1.6, 2.0, 0.6, 5.5, 0.0),
    ("protein", "global-local"): (24.0, 1.6, 2.0, 0.6, 6.0, 0.0),
    ("protein", "local"): (17.0, 1.6, 0.0, 0.0, 4.5, 0.05),
    ("nucleotide", "global"): (50.0, 3.0, 30.0, 1.0, 11.0, 0.0),
    ("nucleotide", "global-local"): (50.0, 4.5, 40.0, 2.0, 11.0, 0.0),
    ("nucleotide", "local"): (25.0, 2.0, 0.0, 0.0, 6.0, 0.05),
}
# Larger pairs go one parameter set at a time, so that a thread's table stays under 256 MiB.
_MAX_LANE_CELLS = (256 << 20) // LANES.itemsize


class Posterior(DecodingModel):
    """A trace weighs exp(score / temperature), and an alignment's score is temperature * ln Z."""

    name = "posterior"
    default_trials = 128

    def declare(self) -> list[Parameter]:
        alphabet, mode = self.setup.alphabet, self.setup.mode
        h, g, end_h, end_g, temperature, threshold = _DEFAULTS[alphabet, mode]
        # The ranges hold the good values of matrices in units from bits to quarters of a bit.
        wide = 1 if alphabet == "protein" else 2
        has_ends = mode != "local"
        # In global mode a bias is the same as a change of both extension costs.
        bias = None if mode == "global" else (-2, 3, 0.05)
        return [
            Parameter("matrix", _MATRIX[alphabet]),
            Parameter("gap_open", h, "h", (2, 40 * wide, 0.1)),
            Parameter("gap_extend", g, "g", (0, 4 * wide, 0.01)),
            Parameter("end_open", end_h, search=(0, 30 * wide, 0.1) if has_ends else None),
            Parameter("end_extend", end_g, search=(0, 3 * wide, 0.01) if has_ends else None),
            Parameter("bias", 0.0, search=bias, allowed=(-1e6, 1e6)),
            Parameter("temperature", temperature, "T", (1, 10 * wide, 0.05), (1e-3, 1e6)),
            Parameter("threshold", threshold, search=(0, 0.5, 0.01), allowed=(0, 1)),
        ]

    def evaluate(self, pairs: list[Pair], batch: list[Values], *, claimed: bool = False) -> Counts:
        found, claims = np.zeros((2, len(batch), len(pairs)), np.int32)
        decoder = _BatchDecoder(self, batch)
        # The largest pair comes first, so that the decoder's table is allocated once.
        for column, pair in sorted(enumerate(pairs), key=lambda item: -item[1].cells):
            partners, _ = decoder.run(pair.a, pair.b)
            paired = partners >= 0
            found[:, column] = (paired & (partners == pair.core_partner)).sum(axis=1)
            if claimed:
                claims[:, column] = (paired & (pair.core_a | pair.core_b[partners])).sum(axis=1)
        return Counts(found, claims if claimed else None)

    def score(self, a: Sequence, others: list[Sequence], batch: list[Values]) -> Floats:
        decoder = _BatchDecoder(self, batch)
        log_z = np.array([decoder.run(a, b)[1] for b in others]).reshape(len(others), len(batch))
        return (log_z * [values["temperature"] for values in batch]).T

    def _log_weights(self, values: Values) -> tuple[Floats, Floats]:
        """Those of the letter pairs, and of the gaps as `uniform_side` takes them."""
        inner = values["gap_open"], values["gap_extend"]
        ends = values["end_open"], values["end_extend"]
        gaps = np.zeros((2, 4))
        gaps[:, FIRST_OPPOSITE:] = [(-h - g, -g) for h, g in (inner, ends)]
        pairs = self.matrix(values).scores + values["bias"]
        return pairs / values["temperature"], gaps / values["temperature"]

    def _sums(self, a: Sequence, b: Sequence, values: Values) -> Posteriors:
        check_table_size(a, b)
        pairs, gaps = self._log_weights(values)
        sides = uniform_side(a.codes, gaps), uniform_side(b.codes, gaps)
        return sum_traces(pairs, *sides, self.setup.mode)


class _Blocks(NamedTuple):
    """A batch's weights and thresholds, each with a first axis over blocks of lanes."""

    pairs: NDArray[Any]
    gaps: NDArray[Any]
    thresholds: NDArray[Any]


class _BatchDecoder:
    """Decodes pair after pair under one batch. It owns a table, so one thread uses it."""

    def __init__(self, model: Posterior, batch: list[Values]) -> None:
        self.model, self.batch = model, batch
        logs = [model._log_weights(values) for values in batch]
        self.fits_floats = np.array([pairs.max() <= MAX_LOG_WEIGHT for pairs, _ in logs])
        self.blocks = _Blocks(
            from_logs(_in_blocks([pairs for pairs, _ in logs]), LANES),
            from_logs(_in_blocks([gaps for _, gaps in logs]), LANES),
            _in_blocks([values["threshold"] for values in batch]).view(LANES),
        )
        self.room = aligned_zeros(0, LANES)

    def run(self, a: Sequence, b: Sequence) -> tuple[NDArray[np.int32], Floats]:
        """For each parameter set, the partners of `a` and ln Z."""
        sets = len(self.batch)
        if sets > 1 and (len(a) + 1) * (len(b) + 1) <= _MAX_LANE_CELLS:
            partners, log_z, is_exact = self._on_lanes(a, b)
        else:
            partners, log_z = np.empty((sets, len(a)), np.int32), np.empty(sets)
            is_exact = np.zeros(sets, np.bool_)
        for row in np.flatnonzero(~is_exact):
            sums = self.model._sums(a, b, self.batch[row])
            partners[row] = decode(sums.probabilities, self.batch[row]["threshold"])
            log_z[row] = sums.log_z
        return partners, log_z

    def _on_lanes(
        self, a: Sequence, b: Sequence
    ) -> tuple[NDArray[np.int32], Floats, NDArray[np.bool_]]:
        count, sets = len(self.blocks.pairs), len(self.batch)
        height, width = len(a) + 1, len(b) + 1
        if len(self.room) < height * width:
            self.room = aligned_zeros(height * width, LANES)
        table = self.room[: height * width].reshape(height, width)
        scales = np.empty((count, height + 2), LANES)
        partners = np.empty((count, WIDTH, len(a)), np.int32)
        sides = [uniform_side(sequence.codes, self.blocks.gaps)[:2] for sequence in (a, b)]
        decode_blocks(*self.blocks, *sides, MODES[self.model.setup.mode], table, scales, partners)
        by_set = scales["lanes"].swapaxes(1, 2).reshape(count * WIDTH, -1)[:sets]
        is_exact = self.fits_floats & (by_set[:, -1] < MAX_ERROR)
        with np.errstate(divide="ignore", invalid="ignore"):
            log_z = np.log(by_set[:, :-1]).sum(axis=1)
        return partners.reshape(count * WIDTH, len(a))[:sets], log_z, is_exact


def _in_blocks(items: list[Any]) -> Floats:
    """Shape (blocks, ..., lanes); spare lanes repeat the last item."""
    padded = np.array(items + items[-1:] * (-len(items) % WIDTH), np.float64)
    return np.moveaxis(padded.reshape(-1, WIDTH, *padded.shape[1:]), 1, -1).copy()
