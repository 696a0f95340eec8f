"""Find the alignment of two given sequences in a file."""

from itertools import product

import numpy as np

from paramtune.errors import InputError
from paramtune.formats.objects.sources import InputLike, alignment_sources
from paramtune.phrases import listed
from paramtune.references.reading import read_alignments
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import Msa, Row, Sequence


def read_pair(source: InputLike, a: Sequence, b: Sequence) -> Pair:
    """How the file aligns `a` and `b`. Its rows may hold a stretch of each, as local ones do."""
    sources = alignment_sources(source)
    path = listed(sources)
    candidates = (
        (rank_a + rank_b, row_a, row_b)
        for msa in read_alignments(sources)
        for (rank_a, row_a), (rank_b, row_b) in product(_rows_of(a, msa), _rows_of(b, msa))
        if row_a is not row_b
    )
    best = max(candidates, key=lambda candidate: candidate[0], default=None)
    if best is None:
        raise InputError(
            f"no alignment has rows with the residues of both {a.name} and {b.name}, "
            "whole or as one unbroken stretch",
            path,
        )
    return Pair.from_rows("", _extended(best[1], a, path), _extended(best[2], b, path))


def _rows_of(sequence: Sequence, msa: Msa) -> list[tuple[float, Row]]:
    """The two best rows that lie within the sequence: its namesakes first, then the longest."""
    ranked = [
        ((row.sequence.name == sequence.name) + len(row.sequence) / len(sequence), row)
        for row in msa.rows
        if row.sequence.residues in sequence.residues
    ]
    return sorted(ranked, key=lambda item: -item[0])[:2]


def _extended(row: Row, sequence: Sequence, path: str) -> Row:
    """The row with the rest of the sequence added, aligned to nothing."""
    before = sequence.residues.find(row.sequence.residues)
    if before != sequence.residues.rfind(row.sequence.residues):
        raise InputError(
            f"the row {row.sequence.name!r} fits {sequence.name} in several places; "
            "give the whole sequence, with gaps opposite what is not aligned",
            path,
        )
    margins = before, len(sequence) - len(row.sequence) - before
    columns = np.pad(row.columns, margins, constant_values=-1)
    return Row(sequence, columns, np.pad(row.core, margins))
