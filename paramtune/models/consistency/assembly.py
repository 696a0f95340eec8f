"""The steps from unaligned sequences to rows."""

import numpy as np
from numpy.typing import NDArray

from paramtune.errors import InputError
from paramtune.limits import MAX_TABLE_BYTES
from paramtune.models.consistency import sizes
from paramtune.models.consistency.core import Core
from paramtune.models.consistency.layout import Member, with_insertions
from paramtune.models.consistency.placing import outskirts
from paramtune.models.consistency.placing.known import Placer, core_with
from paramtune.models.consistency.placing.words import covering
from paramtune.models.consistency.sources.base import Source
from paramtune.models.consistency.votes import all_pairs
from paramtune.models.consistency.work import Work
from paramtune.scoring.parameter import Values
from paramtune.sequences.sequence import Alphabet, Sequence


def distinct(sequences: list[Sequence]) -> list[Sequence]:
    """One of each, the longest first: an order that owes nothing to that of the input."""
    by_residues = {sequence.residues: sequence for sequence in sequences}
    return sorted(by_residues.values(), key=lambda each: (-len(each), each.residues))


def assembled(
    source: Source,
    new: list[Sequence],
    values: Values,
    alphabet: Alphabet,
    work: Work,
    known: tuple[list[Member], Placer] | None = None,
) -> list[Member]:
    """The known members if there are any, and then the `distinct` new ones in some order.

    The first known member is a frame, with a residue in each column that has to stay.
    """
    old, placer = known or ([], None)
    inner, rest = new, []
    if not sizes.is_small(new):
        chosen = set(covering(new, new, sizes.core_size(new), alphabet).tolist())
        inner, rest = ([s for k, s in enumerate(new) if (k in chosen) == side] for side in (1, 0))
    residues = sum(map(len, inner))
    work.total = residues**2 + outskirts.NEAREST * residues / len(inner) * sum(map(len, rest))
    if placer:
        voters = _voters(old[1:], new, alphabet)
        work.total += 2 * residues * sum(len(voter.sequence) for voter in voters)
        core = core_with(source, inner, voters, placer, work)
        *members, profile = core.aligned(values, work)
        old = [member._replace(columns=profile.columns[member.columns]) for member in old]
    else:
        members = Core(inner, all_pairs(source, source.read(inner), work)).aligned(values, work)
    if not rest:
        return old + members[: len(inner)]
    placed = outskirts.placed(source, members, rest, alphabet, work)
    return with_insertions(old + members[: len(inner)] + placed, alphabet)


def _voters(old: list[Member], new: list[Sequence], alphabet: Alphabet) -> list[Member]:
    sequences = [member.sequence for member in old]
    chosen = covering(sequences, new, sizes.core_size(sequences, sizes.KNOWN_VOTERS), alphabet)
    return sorted((old[k] for k in chosen), key=lambda member: -len(member.sequence))


def rows_of(members: list[Member], width: int) -> list[str]:
    if len(members) * width > MAX_TABLE_BYTES:
        raise InputError(
            f"the alignment of these {len(members):,} sequences has {width:,} columns, which is "
            f"more than {MAX_TABLE_BYTES / 2**30:g} GiB; leave out the longest sequences"
        )

    def row(member: Member) -> str:
        letters: NDArray[np.uint8] = np.full(width, ord("-"), np.uint8)
        letters[member.columns] = member.sequence.codes + ord("A")
        return letters.tobytes().decode()

    return [*map(row, members)]
