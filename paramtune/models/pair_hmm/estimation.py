"""Estimate P_G and P_S: by counting in references, or by EM on unaligned pairs."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from paramtune.dp.posterior.partition import sum_traces, uniform_side
from paramtune.dp.posterior.sweeps import FIRST_OPPOSITE
from paramtune.models.pair_hmm.process import Columns, PairProcess, pair_kinds
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import STANDARD_LETTERS, Alphabet, Sequence

_START = 0.1, 0.3


class Step(NamedTuple):
    """A process, and the log-odds in bits of all pairs under it, summed over their alignments."""

    process: PairProcess
    log_odds: float


def count_columns(pairs: Iterable[Pair], alphabet: Alphabet) -> Columns:
    """How often each kind of column occurs in the reference alignments, core or not."""
    kinds, residues = np.zeros(3), 0
    for pair in pairs:
        paired = pair.partner >= 0
        letters = pair.a.codes[paired], pair.b.codes[pair.partner[paired]]
        kinds += np.bincount(pair_kinds(alphabet)[letters], minlength=3)
        residues += len(pair.a) + len(pair.b)
    return _with_gaps(kinds.tolist(), residues)


def expectation_maximisation(
    pairs: list[tuple[Sequence, Sequence]], alphabet: Alphabet
) -> Iterator[Step]:
    """Ever likelier processes, without end."""
    process = PairProcess(*_START, len(STANDARD_LETTERS[alphabet]))
    residues = sum(len(a) + len(b) for a, b in pairs)
    while True:
        *pair_nats, gap_nats = np.array(process.log_odds) * math.log(2)
        scores, gaps = np.take(pair_nats, pair_kinds(alphabet)), np.zeros((2, 4))
        gaps[:, FIRST_OPPOSITE:] = gap_nats
        expected, log_z = np.zeros(3), 0.0
        for a, b in pairs:
            kinds = pair_kinds(alphabet)[a.codes].take(b.codes, axis=1)
            sides = uniform_side(a.codes, gaps), uniform_side(b.codes, gaps)
            posteriors = sum_traces(scores, *sides, "global")
            expected += np.bincount(kinds.ravel(), posteriors.probabilities.ravel(), 3)
            log_z += posteriors.log_z
        yield Step(process, log_z / math.log(2))
        process = PairProcess.from_counts(_with_gaps(expected.tolist(), residues), process.letters)


def _with_gaps(pairs: list[float], residues: int) -> Columns:
    return Columns._make([*pairs, residues - 2 * sum(pairs)])
