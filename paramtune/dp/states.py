"""State probabilities of a sparse hidden Markov model that has one silent state."""

import numpy as np

from paramtune.arrays import Floats, Integers
from paramtune.dp.simd.jit import kernel


@kernel(fastmath={"reassoc"})
def state_probabilities(
    emissions: Floats,
    starts: Floats,
    exits: Floats,
    sources: Integers,
    targets: Integers,
    odds: Floats,
) -> Floats:
    """Forward-backward posteriors, in the shape of `emissions`: (positions, states).

    The direct transitions are listed as `sources`, `targets` and `odds`. Any state may also exit to
    the silent state, which starts again; folding that into the list would make it dense.
    """
    length, states = emissions.shape
    posterior = np.empty((length, states))
    flow = starts.copy()
    for i in range(length):
        _weigh(flow, emissions[i], posterior[i])
        _step(posterior[i], exits, starts, sources, targets, odds, flow)
    flow[:] = 1.0
    behind = np.empty(states)
    for i in range(length - 1, -1, -1):
        _weigh(flow, posterior[i], posterior[i])
        _weigh(flow, emissions[i], behind)
        _step(behind, starts, exits, targets, sources, odds, flow)
    return posterior


@kernel(fastmath={"reassoc"})
def _weigh(flow: Floats, weights: Floats, shares: Floats) -> None:
    total = 0.0
    for q in range(len(flow)):
        shares[q] = flow[q] * weights[q]
        total += shares[q]
    shares *= 1 / total


@kernel(fastmath={"reassoc"})
def _step(
    shares: Floats,
    into_silent: Floats,
    out_of_silent: Floats,
    sources: Integers,
    targets: Integers,
    odds: Floats,
    flow: Floats,
) -> None:
    silent = 0.0
    for q in range(len(shares)):
        silent += shares[q] * into_silent[q]
    for q in range(len(shares)):
        flow[q] = silent * out_of_silent[q]
    for k in range(len(odds)):
        flow[targets[k]] += shares[sources[k]] * odds[k]
