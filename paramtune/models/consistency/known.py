"""Let a known alignment take part in the votes: by some of its rows, and by its profile."""

from functools import partial

import numpy as np

from paramtune.dp.family.links import Entries, joined
from paramtune.models.base import Model, Setup
from paramtune.models.consistency.core import Core
from paramtune.models.consistency.layout import Member
from paramtune.models.consistency.sources.base import Found, Source, probable
from paramtune.models.consistency.votes import all_pairs, offsets
from paramtune.models.consistency.work import Work
from paramtune.models.parameter import Values
from paramtune.models.profile.columns import Columns
from paramtune.models.profile.features import Views, profile_background
from paramtune.models.profile.model import Profile
from paramtune.models.profile.placement import Adjustment, place
from paramtune.sequences.sequence import Msa, Row, Sequence

PLACEMENT_COST = 30  # of a column and a residue, in cells of a pair's table


class Placer:
    """Places sequences on an alignment's columns as `profile` does."""

    def __init__(self, model: Model, values: Values, members: list[Member], width: int) -> None:
        if not isinstance(model, Profile):
            model = Profile(Setup(alphabet=model.setup.alphabet, edition=model.setup.edition))
            values = model.complete()
        rows = tuple(Row(each.sequence, each.columns, each.columns >= 0) for each in members)
        columns = Columns.of(Msa("", rows, width), profile_background(model.setup.alphabet))
        self._views = Views(columns, values["pseudocounts"]) if columns else None
        self._networks = model.networks
        self._adjustment = Adjustment(*(values[name] for name in Adjustment._fields))

    def __call__(self, sequence: Sequence) -> Found:
        """The probable columns of each residue, as its `position`."""
        if self._views is None:
            return probable(np.zeros((0, 0)), 0)
        posteriors, trust = place(self._networks, self._views, sequence, self._adjustment)
        found = probable(trust * posteriors.T, 0)
        kept = np.flatnonzero(self._views.columns.index >= 0).astype(np.int32)
        return found._replace(position=kept[found.position])


def core_with(
    source: Source,
    new: list[Sequence],
    voters: list[Member],
    placer: Placer,
    width: int,
    values: Values,
    work: Work,
) -> Core:
    """The voters' pairs are partly what their columns say, and partly what the source does."""
    sequences = [*new, *(voter.sequence for voter in voters), Sequence("", "X" * width)]
    first = offsets([*map(len, sequences)]).astype(np.int32)
    known, profile = first[len(new)], first[-2]
    entries = all_pairs(source, source.read(sequences[:-1]), work)
    fixed = [*(voter.columns for voter in voters), np.arange(width, dtype=np.int32)]
    residue_at = np.full((len(fixed), width), -1, np.int32)
    for line, columns, start in zip(residue_at, fixed, first[len(new) :], strict=False):
        line[columns] = start + np.arange(len(columns))
    left, right = (residue_at[side].ravel() for side in np.triu_indices(len(fixed), 1))
    left, right = np.array([left, right])[:, (left >= 0) & (right >= 0)]
    doubt = values["doubt"]
    entries.values[entries.left >= known] *= doubt
    sure = Entries(left, right, np.where(right >= profile, 1, 1 - doubt).astype(np.float32))
    costs = PLACEMENT_COST * width * np.diff(first)[: len(new)]
    placed = work.map(partial(_placed, placer, profile), [*zip(new, first, strict=False)], costs)
    every = joined([entries, sure, *placed])
    order = np.argsort(every.left, kind="stable")
    order = order[every.values[order] > 0]
    return Core(sequences, Entries(*(each[order] for each in every)), fixed)


def _placed(placer: Placer, profile: int, item: tuple[Sequence, int]) -> Entries:
    found = placer(item[0])
    return Entries(found.own + item[1], found.position + profile, found.values)
