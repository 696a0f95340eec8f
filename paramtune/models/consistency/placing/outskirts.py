"""Place the rest of a large family on the columns of its core, one sequence at a time."""

import numpy as np
from numpy.typing import NDArray

from paramtune.dp.family.merging import best_chain, summed
from paramtune.models.consistency.confidence import chances, evidence
from paramtune.models.consistency.layout import Layout, Member
from paramtune.models.consistency.placing.words import words_of
from paramtune.models.consistency.sources.base import Source, Track, offsets
from paramtune.models.consistency.work import Work
from paramtune.sequences.sequence import Alphabet, Sequence

NEAREST = 16  # members of the core that a sequence is compared with
_BATCH = 25


def placed(
    source: Source, core: Layout, rest: list[Sequence], alphabet: Alphabet, work: Work
) -> list[Member]:
    """Residues that fit no column are left as insertions."""
    batches = [rest[start : start + _BATCH] for start in range(0, len(rest), _BATCH)]
    usual = NEAREST * np.mean([len(member.sequence) for member in core.members])
    costs = [usual * sum(map(len, batch)) for batch in batches]
    parts = work.map(_Anchors(source, core, alphabet).place, batches, costs)
    return [member for part in parts for member in part]


class _Anchors:
    def __init__(self, source: Source, core: Layout, alphabet: Alphabet) -> None:
        sequences = [member.sequence for member in core.members]
        self.source, self.alphabet, self.width = source, alphabet, core.width
        self.tracks, self.words = source.read(sequences), words_of(sequences, alphabet)
        self.first = offsets([*map(len, sequences)])
        self.columns = np.concatenate([member.columns for member in core.members])
        self.confidence, self.counts = core.column_means()

    def place(self, batch: list[Sequence]) -> list[Member]:
        nearness = words_of(batch, self.alphabet) @ self.words.T
        nearest = np.sort(np.argsort(-nearness, kind="stable")[:, :NEAREST])
        return [*map(self._place, self.source.read(batch), nearest)]

    def _place(self, track: Track, near: NDArray[np.intp]) -> Member:
        """A neighbour weighs the square of the pairs that it is expected to get right."""
        sizes = len(track.sequence), self.width
        (found,) = self.source.compare([track], [self.tracks[k] for k in near], [0])
        weights = (np.bincount(found.other, found.values**2, len(near)) + 1e-6) ** 2
        gains = found.values * (weights / weights.sum()).astype(np.float32)[found.other]
        targets = self.columns[self.first[near][found.other] + found.position]
        columns = best_chain(*summed(found.own, targets, gains, *sizes), *sizes)
        means = np.bincount(found.own, gains * (columns[found.own] == targets), sizes[0])
        own = chances(evidence(means, np.sqrt(self.counts[columns])))
        ceiling = np.where(self.counts[columns] > 1, self.confidence[columns], 1)
        return Member(track.sequence, columns, np.minimum(own, ceiling) * (columns >= 0))
