"""From anchors to a finished alignment: chain them, then align what lies between the blocks."""

import numpy as np

from paramtune.arrays import Codes, Integers, Positions
from paramtune.dp.affine.traceback import align_global
from paramtune.dp.anchors.chaining import best_chain
from paramtune.dp.simd.jit import kernel


@kernel
def finish(
    scores: Integers, b: Codes, anchors: Integers, terms: Integers
) -> tuple[Integers, Positions]:
    """Each alignment's score and partners, for the rows of `terms`.

    A row holds `link_open`, `link_extend` and `few` for `best_chain`, then the two gap terms.
    """
    table = scores.T.copy()
    rows, columns = np.arange(len(table)).astype(np.int32), b.astype(np.int32)
    totals = np.zeros(len(terms), np.int64)
    partners = np.full((len(terms), len(table)), -1, np.int32)
    for k in range(len(terms)):
        link_open, link_extend, few, gap_open, gap_extend = terms[k]
        blocks = best_chain(scores, b, anchors, link_open, link_extend, few)[1]
        next_i = next_j = 0
        for block in range(len(blocks)):
            i, j, length = blocks[block]
            if block:
                in_a, in_b = rows[next_i:i], columns[next_j:j]
                score, filled = align_global(table, in_a, in_b, gap_open, gap_extend)
                totals[k] += score
                for step, partner in enumerate(filled):
                    partners[k, next_i + step] = next_j + partner if partner >= 0 else -1
            for step in range(length):
                partners[k, i + step] = j + step
                totals[k] += table[i + step, b[j + step]]
            next_i, next_j = i + length, j + length
    return totals, partners
