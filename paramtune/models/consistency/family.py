"""Align a family with any model, or add sequences to a known alignment."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from paramtune.dp.posterior.partition import Floats
from paramtune.errors import InputError
from paramtune.models.base import Model, Progress, Setup, Spread, residue_columns
from paramtune.models.consistency import sizes
from paramtune.models.consistency.assembly import assembled, distinct, rows_of
from paramtune.models.consistency.core import Core
from paramtune.models.consistency.layout import Member, column_means, width_of, with_insertions
from paramtune.models.consistency.model import Consistency
from paramtune.models.consistency.placing.known import Placer
from paramtune.models.consistency.sources.choice import source_of
from paramtune.models.consistency.votes import all_pairs
from paramtune.models.consistency.work import Work, in_turn
from paramtune.scoring.parameter import Values
from paramtune.sequences.sequence import Alphabet, Msa, Sequence


class Aligned(NamedTuple):
    """A family's alignment.

    Attributes
    ----------
    rows
        In upper case with `-` for a space: the known rows, and then the sequences in their order.
    confidence
        For each column, the expected share of its residue pairs that are right.
    method
        Where the probabilities came from.
    """

    rows: list[str]
    confidence: Floats | None
    method: str


def align(
    model: Model,
    values: Values,
    sequences: list[Sequence],
    *,
    known: Msa | None = None,
    spread: Spread = in_turn,
    progress: Progress | None = None,
) -> Aligned:
    """The result depends neither on `spread` nor on the order of the sequences."""
    if not sequences:
        raise InputError("there are no sequences to align")
    if empty := [sequence.name for sequence in sequences if not sequence.residues]:
        raise InputError(f"the sequence {empty[0]} has no residues")
    work, alphabet = Work(spread, progress), model.setup.alphabet
    if model.aligns_families() and not isinstance(model, Consistency):
        if known:
            raise InputError(f"{model.name} cannot add to an alignment; use the model consistency")
        return _judged(model, values, sequences, work)
    old_sequences = [row.sequence for row in known.rows] if known else []
    everyone = distinct(sequences + old_sequences)
    sizes.check_size(everyone)
    if known:
        sizes.check_size([everyone[0], Sequence("the known alignment", "X" * known.width)])
    if isinstance(model, Consistency):
        source, settings = model.source(values, everyone), values
    else:
        source, settings = source_of(model, values, everyone), _default(model).complete()
    old = _members(known, alphabet, sequences[0].relatives) if known else []
    # A copy of a known row needs no aligning.
    places = {old[k].sequence.residues: k for k in range(len(old) - 1, 0, -1)}
    done = old
    if new := [each for each in distinct(sequences) if each.residues not in places]:
        given = (old, Placer(model, values, old[1:], width_of(old))) if old else None
        done = assembled(source, new, settings, alphabet, work, given)
        places |= {done[k].sequence.residues: k for k in range(len(old), len(done))}
    ordered = done[1 : len(old)] + [done[places[sequence.residues]] for sequence in sequences]
    width = width_of(done)
    work.finish()
    return Aligned(rows_of(ordered, width), column_means(ordered, width)[0], source.method)


def _default(model: Model) -> Consistency:
    return Consistency(Setup(alphabet=model.setup.alphabet, edition=model.setup.edition))


def _members(known: Msa, alphabet: Alphabet, relatives: Msa | None) -> list[Member]:
    """A frame that holds every column, and then the rows, whose columns are taken to be right."""
    every = np.arange(known.width, dtype=np.int32)
    members = [Member(Sequence("", "X" * known.width), every, np.zeros(known.width))] + [
        Member(
            replace(row.sequence, relatives=relatives),
            row.columns,
            (row.columns >= 0).astype(float),
        )
        for row in known.rows
    ]
    return with_insertions(members, alphabet)


def _judged(model: Model, values: Values, sequences: list[Sequence], work: Work) -> Aligned:
    """Another aligner's rows, with the confidence of `consistency` if all pairs are affordable."""
    new = distinct(sequences)
    given = np.concatenate(residue_columns(model, new, values))
    column = np.unique(given, return_inverse=True)[1].astype(np.int32)  # without empty columns
    if affordable := sizes.is_small(new) and sizes.fits(new):
        judge = _default(model)
        source, work.total = judge.source(judge.complete(), new), len(column) ** 2
        core = Core(new, all_pairs(source, source.read(new), work))
        members = core.aligned(judge.complete(), work, column)
    else:
        parts = np.split(column, np.cumsum([*map(len, new)])[:-1])
        members = [
            Member(each, part, np.zeros(len(part))) for each, part in zip(new, parts, strict=True)
        ]
    by_residues = {member.sequence.residues: member for member in members}
    ordered = [by_residues[sequence.residues] for sequence in sequences]
    width = width_of(members)
    work.finish()
    confidence = column_means(ordered, width)[0] if affordable else None
    return Aligned(rows_of(ordered, width), confidence, f"the program {model.name}")
