"""Read one file: its alignments, or its sequences."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from paramtune.errors import InputError, blaming
from paramtune.formats.alignments import fasta
from paramtune.formats.draft import build, residues_of
from paramtune.formats.gapless import is_gapless, is_out_of_register
from paramtune.formats.registry import parse
from paramtune.formats.text import StrPath, WrongKindOfFile, read_text
from paramtune.sequences.sequence import Msa, Sequence

_COMPRESSED = (".gz", ".bz2", ".xz")


@dataclass(frozen=True)
class AlignmentFile:
    """What a file holds.

    Attributes
    ----------
    named_by_path
        Whether the file is one family, which takes the file's name.
    numbered
        Whether its families have no names, and so take the file's name and a number.
    gapless
        Whether it is FASTA without a gap, so that nothing proves it to be aligned.
    """

    path: Path
    alignments: list[Msa]
    named_by_path: bool
    numbered: bool
    gapless: bool

    def renamed(self, stem: str) -> AlignmentFile:
        """The file as if it had another name."""
        alignments = [
            replace(msa, family=f"{stem}#{number}" if self.numbered else stem)
            for number, msa in enumerate(self.alignments, 1)
        ]
        return replace(self, alignments=alignments)


def read_file(path: Path) -> AlignmentFile:
    plain = path.with_suffix("") if path.suffix.lower() in _COMPRESSED else path
    text = read_text(path)
    with blaming(path):
        drafts = parse(text, plain.suffix.lower())
        is_fasta = bool(fasta.START.match(text)) and not fasta.is_pir(text)
        del text
        named_by_path = len(drafts) == 1 and not drafts[0].in_table
        known: dict[tuple[str, str], Sequence] = {}
        alignments = [
            build(
                draft, plain.stem if named_by_path else draft.family or f"{plain.stem}#{n}", known
            )
            for n, draft in enumerate(drafts, 1)
        ]
    gapless = is_fasta and is_gapless(alignments[0]) and drafts[0].rows[0].isalpha()
    if gapless and is_out_of_register(alignments[0]):
        raise WrongKindOfFile(
            "the sequences are unaligned: they have no gaps, and what they share stands in "
            "different columns; if this is the alignment, save it as Stockholm or Clustal",
            path,
        )
    numbered = not named_by_path and not any(draft.family for draft in drafts)
    return AlignmentFile(path, alignments, named_by_path, numbered, gapless)


def read_sequences(path: StrPath) -> list[Sequence]:
    """The sequences of an unaligned FASTA file, or the rows of any alignment without gaps."""
    text = read_text(path)
    if fasta.START.match(text):
        with blaming(path):
            draft = fasta.records(text)
            named = zip(draft.names, draft.rows, strict=True)
            sequences = [Sequence(name, residues_of(name, row)) for name, row in named]
    else:
        with blaming(path):
            msas = [build(draft, "", {}) for draft in parse(text)]
        sequences = [row.sequence for msa in msas for row in msa.rows]
    if not any(sequences):
        raise InputError("the file holds no residues", path)
    return [sequence for sequence in sequences if sequence.residues]
