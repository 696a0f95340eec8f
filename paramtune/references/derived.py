"""Pairs made from references: a profile against a sequence, or two sequences with relatives."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from paramtune.errors import InputError
from paramtune.references.collection import References
from paramtune.references.sampling import Family
from paramtune.references.secondary_structure import read_structures, with_structures
from paramtune.references.splitting.allocation import Allocation
from paramtune.references.splitting.clusters import sequences_of, thinned
from paramtune.sequences.identity import identities, shared_pairs
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import LETTERS, SPACE, Msa, Row, Sequence

__all__ = [
    "cross_fitted",
    "leave_one_out",
    "profile_sequence",
    "read_structures",
    "with_relatives",
    "with_structures",
]


def profile_sequence(msa: Msa) -> Sequence:
    """An alignment as one side of a pair: its consensus, with empty columns removed."""
    if not (msa.codes != SPACE).any():
        raise InputError(f"the alignment {msa.family} has no aligned residues for a profile")
    return _profile(msa, np.arange(len(msa.rows)))[0]


def leave_one_out(references: References) -> list[Pair]:
    """Each row, as `b`, against the profile of the rest of its alignment, as `a`.

    The profile lacks the rows that equal `b`, contain it or lie inside it, and those outside the
    references' range of identity to it. A column is core if half its residues are.
    """
    pairs = []
    for family in references.by_family.values():
        tests = [_LeaveOneOut(thinned(msa, references.seed)) for msa in family.in_canonical_order]
        places = [(test, row) for test in tests for row in range(len(test.msa.rows))]
        chosen: dict[int, Pair] = {}
        for number in family.random(references.seed).permutation(len(places)).tolist():
            test, row = places[number]
            if pair := test.pair(row, references.min_identity, references.max_identity):
                chosen[number] = pair
                if len(chosen) == references.pairs_per_family:
                    break
        pairs += [chosen[number] for number in sorted(chosen)]
    if not pairs:
        raise InputError("no sequence has a core pair with a profile of the rest of its family")
    return pairs


def with_relatives(pairs: Iterable[Pair], msa: Msa) -> list[Pair]:
    """The pairs with `msa` as their relatives, less the rows that would give the answer away.

    Pairs that lose the same rows share their `Msa` and `Sequence` objects.
    """
    pairs = list(pairs)
    shared = _shared_rows(msa, (side.residues for pair in pairs for side in (pair.a, pair.b)))

    @cache
    def without(rows: frozenset[int]) -> Msa:
        return msa.select(i for i in range(len(msa.rows)) if i not in rows) if rows else msa

    @cache
    def related(sequence: Sequence, relatives: Msa) -> Sequence:
        return replace(sequence, relatives=relatives)

    def extended(pair: Pair) -> Pair:
        relatives = without(frozenset(shared[pair.a.residues] | shared[pair.b.residues]))
        return replace(pair, a=related(pair.a, relatives), b=related(pair.b, relatives))

    return [extended(pair) for pair in pairs]


def cross_fitted(references: References, folds: int = 3) -> list[Pair]:
    """Pairs whose relatives are about as distant as a training side is from a held-out pair.

    Each alignment's identity clusters are dealt into folds. Pairs are drawn within a fold, and
    their relatives are the rows of the other folds.
    """
    if folds < 2:
        raise InputError(f"cross-fitting needs at least 2 folds, not {folds}")
    pairs = []
    for family in references.by_family.values():
        large = (msa for msa in family.in_canonical_order if len(msa.rows) > 2)
        found = [pair for msa in large for pair in _cross_fitted(msa, references, folds)]
        order = family.random(references.seed).permutation(len(found))
        pairs += [found[index] for index in sorted(order[: references.pairs_per_family or None])]
    if not pairs:
        raise InputError(
            "no pair has relatives to learn from: that takes an alignment of three or more "
            "different sequences"
        )
    return pairs


def _cross_fitted(msa: Msa, references: References, folds: int) -> list[Pair]:
    msa = thinned(msa, references.seed)
    folds = max(2, min(folds, len(msa.rows) // 2))
    cap = math.ceil(references.pairs_per_family / folds)
    settings = cap, references.min_identity, references.max_identity, references.seed

    def within_folds(sides: NDArray[np.int64]) -> Iterator[Pair]:
        for fold in range(folds):
            own, others = (msa.select(np.flatnonzero(w)) for w in (sides == fold, sides != fold))
            if others.rows:
                pairs = Family(msa.family, (own,)).sample(*settings).pairs
                yield from with_relatives(pairs, others)

    for dealt in Allocation(folds, 1 / folds, references.seed).of_clusters([msa]):
        if pairs := list(within_folds(np.array([dealt.side[s] for s in sequences_of([msa])]))):
            return pairs
    return []


class _LeaveOneOut:
    """What the profiles of one alignment have in common."""

    def __init__(self, msa: Msa) -> None:
        self.msa = msa

    @cached_property
    def _shared(self) -> dict[str, set[int]]:
        return _shared_rows(self.msa, ())

    @cached_property
    def _core(self) -> NDArray[np.bool_]:
        core = np.zeros(self.msa.codes.shape, np.bool_)
        for line, row in zip(core, self.msa.rows, strict=True):
            line[row.columns[row.core & (row.columns >= 0)]] = True
        return core

    def pair(self, index: int, min_identity: float, max_identity: float) -> Pair | None:
        row, codes = self.msa.rows[index], self.msa.codes
        identity = identities(codes, codes[index])
        kept = (identity >= min_identity) & (identity <= max_identity)
        kept[list(self._shared[row.sequence.residues])] = False
        residues = (codes[kept] != SPACE).sum(0)
        if not residues.any():
            return None
        profile, columns = _profile(self.msa, np.flatnonzero(kept))
        core = 2 * self._core[kept].sum(0) >= residues
        pair = Pair.from_rows(self.msa.family, Row(profile, columns, core[columns]), row)
        return pair if pair.core_pairs else None


def _profile(msa: Msa, rows: NDArray[np.int64]) -> tuple[Sequence, NDArray[np.int32]]:
    """The profile of some rows, and the columns of `msa` that its positions stand for."""
    cells = msa.codes[rows] + np.arange(msa.width) * (SPACE + 1)
    counts = np.bincount(cells.ravel(), minlength=msa.width * (SPACE + 1))
    counts = counts.reshape(msa.width, SPACE + 1)[:, :SPACE]
    columns = np.flatnonzero(counts.any(1)).astype(np.int32)
    profile = msa.select(rows.tolist())
    if len(columns) < msa.width:
        # The spare last slot keeps inserts (column -1) at -1.
        renumbered = np.full(msa.width + 1, -1, np.int32)
        renumbered[columns] = np.arange(len(columns))
        moved = (Row(row.sequence, renumbered[row.columns], row.core) for row in profile.rows)
        profile = Msa(msa.family, tuple(moved), len(columns))
    consensus = "".join(LETTERS[code] for code in counts[columns].argmax(1).tolist())
    return Sequence(msa.family, consensus, profile=profile), columns


def _shared_rows(msa: Msa, others: Iterable[str]) -> dict[str, set[int]]:
    """For its own sequences and others: the rows that equal, contain or lie inside each."""
    equal: dict[str, set[int]] = defaultdict(set)
    for index, residues in enumerate(sequences_of([msa])):
        equal[residues].add(index)
    shared = {residues: set(equal[residues]) for residues in [*equal, *others]}
    for a, b in shared_pairs(shared):
        shared[a] |= equal[b]
        shared[b] |= equal[a]
    return shared
