"""What a study keeps of its held-out pairs, so that a report needs no data."""

from subprocess import SubprocessError
from typing import Any

import numpy as np

from paramtune.models.base import members_by_family
from paramtune.programs.process import AlignerFailed
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import Sequence
from paramtune.tuning.aligner import Aligner
from paramtune.tuning.search.objectives import Figures, Item

_OF_EACH_KIND = 3
_LONGEST = 3000  # residues; a longer pair cannot be read on a page
_MOST_ROWS = 30
_MOST_RESIDUES = 8000  # in a family that is aligned only to be shown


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
    families: dict[tuple[Aligner, str], dict[str, str]] = {}

    def partner(aligner: Aligner, pair: Pair) -> list[int]:
        """A family model aligns the pair with its family, as it did for the figure."""
        if not aligner.model.aligns_families():
            return aligner.model.align(pair.a, pair.b, aligner.values).partner.tolist()
        if (key := (aligner, pair.family)) not in families:
            own = [item for item, by in zip(items, tuned, strict=True) if by is aligner]
            families[key] = _rows(aligner, _families(own)[pair.family])
        rows = families[key]
        return (
            _partner(rows[pair.a.residues], rows[pair.b.residues]) if rows else [-1] * len(pair.a)
        )

    return [
        {
            "row": row,
            "a": pair.a.residues,
            "b": pair.b.residues,
            # For each residue of `a`, its position in `b`, or -1.
            "reference": pair.partner.tolist(),
            "core": pair.core_partner.tolist(),
            "tuned": partner(tuned[row], pair),
            "baseline": partner(baseline, pair),
        }
        for row, pair in helped + hurt
    ]


def aligned_family(aligner: Aligner, items: list[Item]) -> dict[str, Any] | None:
    """The held-out family with the most members, or as many as are quick, aligned for show."""
    name, members = max(_families(items).items(), key=lambda family: len(family[1]))
    sizes = np.cumsum([len(member) for member in members[:_MOST_ROWS]])
    members = members[: np.searchsorted(sizes, _MOST_RESIDUES, "right")]
    if len(members) < 2 or not (rows := _rows(aligner, members)):
        return None
    names = [member.name for member in members]
    return {"model": aligner.model.name, "family": name, "names": names, "rows": [*rows.values()]}


def _families(items: list[Item]) -> dict[str, list[Sequence]]:
    return members_by_family([item for item in items if isinstance(item, Pair)])


def _rows(aligner: Aligner, members: list[Sequence]) -> dict[str, str]:
    """By residues; none if the program fails."""
    letters = [member.residues for member in members]
    try:
        rows = aligner.model.align_family(members, aligner.values) if members[1:] else letters
    except (AlignerFailed, SubprocessError):
        return {}
    return dict(zip(letters, map(str.upper, rows), strict=True))


def _partner(row_a: str, row_b: str) -> list[int]:
    in_a, in_b = (np.array(list(row)) != "-" for row in (row_a, row_b))
    return np.where(in_b, np.cumsum(in_b) - 1, -1)[in_a].tolist()
