"""Random pair probabilities of a small family."""

import numpy as np

from paramtune.dp.family.links import Entries, linked


def random_links(lengths, seed):
    """The links, and the same as one symmetric table."""
    rng, owner = np.random.default_rng(seed), np.repeat(np.arange(len(lengths)), lengths)
    table = rng.random((len(owner),) * 2).astype(np.float32)
    table *= (rng.random(table.shape) < 0.4) & np.less.outer(owner, owner)
    left, right = np.array(np.nonzero(table), np.int32)
    return linked(
        np.cumsum([0, *lengths]), Entries(left, right, table[left, right])
    ), table + table.T


def dense(links):
    table = np.zeros((len(links.owner),) * 2, np.float32)
    table[np.repeat(np.arange(len(table)), np.diff(links.starts)), links.partners] = links.values
    return table
