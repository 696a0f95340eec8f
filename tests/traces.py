"""Every trace of two tiny sequences with its score: the oracle for sums and lists of traces."""

import numpy as np

from tests.enumeration import traces


def gap_cost(own, other, residues, place, long=None):
    if not residues:
        return 0.0
    first, *later = (own.extend[residue] + other.extend_opposite[place] for residue in residues)
    rest = -np.logaddexp(-sum(later), -long.open - long.extend * len(later)) if long else sum(later)
    return own.open[residues[0]] + other.open_opposite[place] + first + rest


def trace_score(trace, scores, gaps_a, gaps_b, mode, long=None):
    """Between two pairs, the residues of the first sequence come first."""
    m, n = scores.shape
    total = sum(scores[pair] for pair in trace)
    for before, after in zip([(-1, -1), *trace], [*trace, (m, n)], strict=True):
        skipped_a, skipped_b = range(before[0] + 1, after[0]), range(before[1] + 1, after[1])
        if mode == "global" or (before[0] >= 0 and after[0] < m):
            total -= gap_cost(gaps_a, gaps_b, skipped_a, before[1] + 1, long)
            total -= gap_cost(gaps_b, gaps_a, skipped_b, after[0], long)
        elif mode == "global-local":
            total -= gap_cost(gaps_b, gaps_a, skipped_b, 0 if before[0] < 0 else m)
    return total


def scored_traces(scores, gaps_a, gaps_b, mode, long=None):
    return {
        trace: trace_score(trace, scores, gaps_a, gaps_b, mode, long)
        for trace in traces(*scores.shape)
    }


def pairs_of(alignment):
    return tuple((i, j) for i, j in alignment.trace.tolist() if min(i, j) >= 0)
