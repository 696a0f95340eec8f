"""Secondary structure from a file of its own."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import overload

from paramtune.errors import InputError, blaming
from paramtune.formats.alignments import fasta
from paramtune.formats.draft import residues_of, three_states
from paramtune.formats.rules.annotation import without_annotation
from paramtune.formats.table import read_table
from paramtune.formats.text import StrPath, read_text
from paramtune.references.collection import References
from paramtune.sequences.sequence import Sequence

_NOT_A_STATE = re.compile(r"[^-HGIEBTSCLPX.~_ ]", re.IGNORECASE)
_UNKNOWN = "X"
_MUTATED = 0.1  # the share of residues in which a solved structure may differ from its sequence


def read_structures(path: StrPath) -> list[Sequence]:
    """Sequences with their structure in three states.

    The file is a table with the columns id, sequence and secondary_structure, or is like FASTA
    with states in place of residues. Residues that it does not give are X.
    """
    text = read_text(path)
    with blaming(path):
        if fasta.START.match(text):
            draft = without_annotation(fasta.records(text))
            return [_sequence(*record) for record in zip(draft.names, draft.rows, strict=True)]
        table = read_table(text, ("id", "secondary_structure"), ("sequence",))
        sequences = [_sequence(name, states, row, line) for line, (name, states, row) in table]
        if not sequences:
            raise InputError("the table has no rows")
        return sequences


@overload
def with_structures(target: References, path: StrPath) -> References: ...
@overload
def with_structures(target: Iterable[Sequence], path: StrPath) -> list[Sequence]: ...
def with_structures(
    target: References | Iterable[Sequence], path: StrPath
) -> References | list[Sequence]:
    """References or sequences with the structures of a file, found by name or else by residues.

    A sequence that the file lacks keeps the structure that it had.
    """
    known = read_structures(path)
    by_name = {entry.name: entry for entry in known}
    by_residues = {entry.residues: entry for entry in known if entry.residues.strip(_UNKNOWN)}

    @cache
    def annotated(sequence: Sequence) -> Sequence:
        entry = by_name.get(sequence.name) or by_residues.get(sequence.residues)
        return replace(sequence, structure=_states(sequence, entry, path)) if entry else sequence

    if not isinstance(target, References):
        sequences = list(target)
    else:
        sequences = [row.sequence for msa in target.alignments for row in msa.rows]
    found = sum(annotated(sequence) is not sequence for sequence in set(sequences))
    if not found:
        raise InputError(f"none of its {len(known):,} entries is one of the sequences", path)
    if not isinstance(target, References):
        return [annotated(sequence) for sequence in sequences]
    alignments = tuple(
        replace(msa, rows=tuple(replace(row, sequence=annotated(row.sequence)) for row in msa.rows))
        for msa in target.alignments
    )
    note = f"{path} gave the structure of {found:,} of {len(set(sequences)):,} sequences."
    return replace(target, alignments=alignments, reading_notes=(*target.reading_notes, note))


def _sequence(name: str, states: str, row: str = "", line: int | None = None) -> Sequence:
    if foreign := _NOT_A_STATE.search(states):
        raise InputError(
            f"the structure of {name!r} has {foreign[0]!r}, which is not a DSSP state", line=line
        )
    residues = residues_of(name, row or _UNKNOWN * len(states), line)
    if len(residues) != len(states):
        raise InputError(
            f"{name!r} has {len(residues):,} residues, but {len(states):,} states", line=line
        )
    return Sequence(name, residues, three_states(states))


def _states(sequence: Sequence, entry: Sequence, path: StrPath) -> str | None:
    """The entry's states for the sequence, which may be a domain of the entry's chain."""
    start = entry.residues.find(sequence.residues)
    if start >= 0:
        return entry.structure and entry.structure[start : start + len(sequence)]
    if len(entry) != len(sequence):
        raise InputError(
            f"{sequence.name!r} has {len(sequence):,} residues, but {len(entry):,} states", path
        )
    letters = zip(entry.residues, sequence.residues, strict=True)
    if sum(theirs not in (ours, _UNKNOWN) for theirs, ours in letters) > _MUTATED * len(entry):
        raise InputError(f"{sequence.name!r} has other residues here", path)
    return entry.structure
