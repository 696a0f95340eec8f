"""Place the rest of a large family on the columns of its core, one sequence at a time."""

from functools import partial

import numpy as np

from paramtune.dp.family.merging import best_chain, summed
from paramtune.models.consistency.layout import Member, width_of
from paramtune.models.consistency.sources.base import Source
from paramtune.models.consistency.votes import offsets
from paramtune.models.consistency.words import words_of
from paramtune.models.consistency.work import Work
from paramtune.sequences.sequence import Alphabet, Sequence

NEAREST = 16  # members of the core that a sequence is compared with
_BATCH = 50
FOCUS = 2


def placed(
    source: Source, core: list[Member], rest: list[Sequence], alphabet: Alphabet, work: Work
) -> list[Member]:
    """Residues that fit no column are left as insertions."""
    batches = [rest[start : start + _BATCH] for start in range(0, len(rest), _BATCH)]
    usual = NEAREST * np.mean([len(member.sequence) for member in core])
    costs = [usual * sum(map(len, batch)) for batch in batches]
    place = partial(in_order, _Anchors(source, core, alphabet))
    return [member for part in work.map(place, batches, costs) for member in part]


class _Anchors:
    def __init__(self, source: Source, core: list[Member], alphabet: Alphabet) -> None:
        sequences = [member.sequence for member in core]
        self.source, self.alphabet, self.width = source, alphabet, width_of(core)
        self.tracks, self.words = source.read(sequences), words_of(sequences, alphabet)
        self.first = offsets([*map(len, sequences)])
        self.columns = np.concatenate([member.columns for member in core])
        self.support = np.concatenate([member.support for member in core])


def in_order(anchors: _Anchors, batch: list[Sequence]) -> list[Member]:
    nearness = words_of(batch, anchors.alphabet) @ anchors.words.T
    nearest = np.sort(np.argsort(-nearness, kind="stable")[:, :NEAREST])
    members = []
    for track, near in zip(anchors.source.read(batch), nearest, strict=True):
        sizes = len(track.sequence), anchors.width
        (found,) = anchors.source.compare([track], [anchors.tracks[k] for k in near], [0])
        weights = (np.bincount(found.other, found.values**2, len(near)) + 1e-6) ** FOCUS
        gains = found.values * (weights / weights.sum()).astype(np.float32)[found.other]
        residues = anchors.first[near][found.other] + found.position
        columns = best_chain(*summed(found.own, anchors.columns[residues], gains, *sizes), *sizes)
        is_met = columns[found.own] == anchors.columns[residues]
        support = np.bincount(found.own, gains * is_met * anchors.support[residues], sizes[0])
        members.append(Member(track.sequence, columns, support))
    return members
