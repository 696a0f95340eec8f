"""A reference pair: two sequences and how they should align."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paramtune.arrays import Indices, Mask, Positions
from paramtune.sequences.sequence import Row, Sequence, encode


@dataclass(frozen=True, eq=False, repr=False)
class Pair:
    """Two sequences and their reference alignment.

    Attributes
    ----------
    partner
        For each residue of `a`, the position in `b` that shares its reference column, or -1.
    core_a, core_b
        Whether each residue is marked as reliable.
    """

    family: str
    a: Sequence
    b: Sequence
    partner: Positions
    core_a: Mask
    core_b: Mask

    @classmethod
    def from_rows(cls, family: str, a: Row, b: Row) -> Pair:
        # The spare last slot stays -1, which is where inserted residues (column -1) look.
        width = max(a.columns.max(initial=0), b.columns.max(initial=0)) + 1
        position_in_b = np.full(width + 1, -1, np.int32)
        placed = np.flatnonzero(b.columns >= 0)
        position_in_b[b.columns[placed]] = placed
        return cls(family, a.sequence, b.sequence, position_in_b[a.columns], a.core, b.core)

    @cached_property
    def core_partner(self) -> Positions:
        """`partner`, with -1 wherever the two residues are no core pair."""
        is_core = (self.partner >= 0) & self.core_a & self.core_b[self.partner]
        return np.where(is_core, self.partner, -1).astype(np.int32)

    @cached_property
    def core_pairs(self) -> int:
        return int(np.count_nonzero(self.core_partner >= 0))

    @cached_property
    def identity(self) -> float:
        """The share of equal letters among the reference's aligned pairs; U equals T."""
        paired = self.partner >= 0
        a, b = (encode(side.residues.replace("U", "T")) for side in (self.a, self.b))
        equal = a[paired] == b[self.partner[paired]]
        return float(equal.mean()) if len(equal) else 0.0

    @property
    def cells(self) -> int:
        return len(self.a) * len(self.b)

    def count(self, partner: Positions) -> tuple[int, int]:
        """An alignment's core pairs found, and its pairs in which either residue is reliable."""
        found, claimed = self.count_each(partner).tolist()
        return found, claimed

    def count_each(self, partners: Positions) -> Indices:
        """`count` of each row of `partners`, of shape (2, rows)."""
        found, claimed = partners == self.core_partner, self.core_a | self.core_b[partners]
        return (np.array([found, claimed]) & (partners >= 0)).sum(axis=-1)

    def __repr__(self) -> str:
        names = f"{self.a.name}, {self.b.name}"
        return f"<Pair {names} of {self.family}: {self.identity:.0%} identical>"
