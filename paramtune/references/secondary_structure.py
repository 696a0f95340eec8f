"""Secondary structure from a file of its own."""

import re
from dataclasses import replace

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


def with_structures(sequences: list[Sequence], path: StrPath) -> list[Sequence]:
    """With the structures of a file, found by name or else by residues.

    A sequence that the file lacks keeps the structure that it had.
    """
    annotated = _annotated(sequences, path)
    return [annotated.get(sequence, sequence) for sequence in sequences]


def references_with_structures(references: References, path: StrPath) -> References:
    sequences = [row.sequence for msa in references.alignments for row in msa.rows]
    annotated, alignments = _annotated(sequences, path), []
    for msa in references.alignments:
        rows = (replace(r, sequence=annotated.get(r.sequence, r.sequence)) for r in msa.rows)
        alignments.append(replace(msa, rows=tuple(rows)))
    note = f"{path} gave the structure of {len(annotated):,} of {len(set(sequences)):,} sequences."
    notes = *references.reading_notes, note
    return replace(references, alignments=tuple(alignments), reading_notes=notes)


def _annotated(sequences: list[Sequence], path: StrPath) -> dict[Sequence, Sequence]:
    known, annotated = read_structures(path), {}
    by_name = {entry.name: entry for entry in known}
    by_residues = {entry.residues: entry for entry in known if entry.residues.strip(_UNKNOWN)}
    for sequence in dict.fromkeys(sequences):
        if entry := by_name.get(sequence.name) or by_residues.get(sequence.residues):
            annotated[sequence] = replace(sequence, structure=_states(sequence, entry, path))
    if not annotated:
        raise InputError(f"none of its {len(known):,} entries is one of the sequences", path)
    return annotated


def _sequence(name: str, states: str, row: str = "", line: int | None = None) -> Sequence:
    if foreign := _NOT_A_STATE.search(states):
        cause = f"the structure of {name!r} has {foreign[0]!r}, which is not a DSSP state"
        raise InputError(cause, line=line)
    residues = residues_of(name, row or _UNKNOWN * len(states), line)
    if len(residues) != len(states):
        cause = f"{name!r} has {len(residues):,} residues, but {len(states):,} states"
        raise InputError(cause, line=line)
    return Sequence(name, residues, three_states(states))


def _states(sequence: Sequence, entry: Sequence, path: StrPath) -> str | None:
    """The entry's states for the sequence, which may be a domain of the entry's chain."""
    start = entry.residues.find(sequence.residues)
    if start >= 0:
        return entry.structure and entry.structure[start : start + len(sequence)]
    if len(entry) != len(sequence):
        cause = f"{sequence.name!r} has {len(sequence):,} residues, but {len(entry):,} states"
        raise InputError(cause, path)
    letters = zip(entry.residues, sequence.residues, strict=True)
    if sum(theirs not in (ours, _UNKNOWN) for theirs, ours in letters) > _MUTATED * len(entry):
        raise InputError(f"{sequence.name!r} has other residues here", path)
    return entry.structure
