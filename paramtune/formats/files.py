"""Read one file: its alignments, or its sequences."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from paramtune.errors import blaming
from paramtune.formats.alignments import fasta
from paramtune.formats.draft import build
from paramtune.formats.gapless import is_gapless, is_out_of_register
from paramtune.formats.objects.sources import Content
from paramtune.formats.registry import parse
from paramtune.formats.text import WrongKindOfFile
from paramtune.formats.tidying import tidied, without_annotation, without_inferred_rows
from paramtune.formats.unaligned import read_sequences as read_sequences
from paramtune.sequences.sequence import Msa, Sequence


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
    notes: tuple[str, ...] = ()

    def renamed(self, stem: str) -> AlignmentFile:
        """The file as if it had another name."""
        alignments = [
            replace(msa, family=f"{stem}#{number}" if self.numbered else stem)
            for number, msa in enumerate(self.alignments, 1)
        ]
        return replace(self, alignments=alignments)


def read_file(source: Path | Content, *, as_reference: bool = True) -> AlignmentFile:
    """A reference loses its inferred rows; other alignments keep them."""
    content = Content.of(source)
    path, plain = content.path, content.plain_path
    with blaming(path):
        if content.records:
            drafts = [fasta.with_case_read(without_annotation(content.draft()), "")]
        else:
            drafts = parse(content.text, plain.suffix.lower())
        drafts = [tidied(draft) for draft in drafts]
        if as_reference:
            drafts = [without_inferred_rows(draft) for draft in drafts]
        named_by_path = len(drafts) == 1 and not drafts[0].in_table
        known: dict[tuple[str, ...], Sequence] = {}
        alignments = [
            build(
                draft, plain.stem if named_by_path else draft.family or f"{plain.stem}#{n}", known
            )
            for n, draft in enumerate(drafts, 1)
        ]
    is_fasta = bool(content.records or fasta.START.match(content.text))
    is_fasta = is_fasta and not fasta.is_pir(content.text)
    gapless = is_fasta and is_gapless(alignments[0]) and drafts[0].rows[0].isalpha()
    if gapless and is_out_of_register(alignments[0]):
        raise WrongKindOfFile(
            "the sequences are unaligned: they have no gaps, and what they share stands in "
            "different columns; if this is the alignment, save it as Stockholm or Clustal",
            path,
        )
    numbered = not named_by_path and not any(draft.family for draft in drafts)
    notes = tuple(dict.fromkeys(note for draft in drafts for note in draft.notes))
    return AlignmentFile(path, alignments, named_by_path, numbered, gapless, notes)
