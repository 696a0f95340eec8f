"""What a study keeps of its held-out pairs, so that a report needs no data."""

from typing import Any

import numpy as np

from paramtune.sequences.pair import Pair
from paramtune.tuning.aligner import Aligner
from paramtune.tuning.search.objectives import Figures, Item

_OF_EACH_KIND = 3
_LONGEST = 3000  # residues; a longer pair cannot be read on a page


def item_table(items: list[Item], tuned: Figures, baseline: Figures) -> dict[str, list[Any]]:
    """Columns with one entry for each item."""
    return {
        "family": [item.family for item in items],
        "id_a": [item.a.name for item in items],
        "id_b": [item.b.name for item in items],
        "identity": [round(i.identity, 4) if isinstance(i, Pair) else None for i in items],
        "tuned": tuned.tolist(),
        "baseline": baseline.tolist(),
    }


def examples(
    items: list[Item], tuned: list[Aligner], baseline: Aligner, after: Figures, before: Figures
) -> list[dict[str, Any]]:
    """The most helped pairs, then the most hurt. `row` is the place in the item table."""
    gains = after - before
    shown = [
        (row, item)
        for row in np.argsort(-gains, kind="stable").tolist()
        if isinstance(item := items[row], Pair) and max(len(item.a), len(item.b)) <= _LONGEST
    ]
    helped = [(row, pair) for row, pair in shown if gains[row] > 0][:_OF_EACH_KIND]
    hurt = [(row, pair) for row, pair in reversed(shown) if gains[row] < 0][:_OF_EACH_KIND]
    return [
        {
            "row": row,
            "a": pair.a.residues,
            "b": pair.b.residues,
            # For each residue of `a`, its position in `b`, or -1.
            "reference": pair.partner.tolist(),
            "core": pair.core_partner.tolist(),
            "tuned": _partner(tuned[row], pair),
            "baseline": _partner(baseline, pair),
        }
        for row, pair in helped + hurt
    ]


def _partner(aligner: Aligner, pair: Pair) -> list[int]:
    return aligner.model.align(pair.a, pair.b, aligner.values).partner.tolist()
