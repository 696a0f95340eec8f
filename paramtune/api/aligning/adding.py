"""Keep what the user had when sequences are added: every column, and the annotation."""

from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Self

import numpy as np

from paramtune.api.aligning.aligned import FamilyAlignment
from paramtune.arrays import Codes, Mask
from paramtune.formats.draft import GAPS, build, of_equal_length
from paramtune.formats.objects.sources import InputLike
from paramtune.formats.rules.annotation import left_out
from paramtune.formats.writers.annotation import Annotation
from paramtune.phrases import counted, listed
from paramtune.references.reading import read_profile_file
from paramtune.sequences.sequence import Alphabet, Msa, letter_table, table_rows

_GAP = ord("-")


@dataclass(frozen=True)
class Original:
    """An alignment to add to. `msa` has those of the file's columns that are `filled`."""

    msa: Msa
    filled: Mask
    annotation: Annotation
    notes: tuple[str, ...] = ()

    @classmethod
    def read(cls, source: InputLike, alphabet: Alphabet | None) -> Self:
        file = read_profile_file(source, alphabet)
        (msa,), draft = file.alignments, file.draft
        if draft is None:
            return cls(msa.all_core(), np.ones(msa.width, np.bool_), Annotation())
        rows = of_equal_length(draft)
        if draft.unpadded:  # the inserts of A3M have no columns yet
            rows = ["".join(sign for sign in row if not sign.islower()) for row in rows]
        else:
            msa = build(replace(draft, inserts=False), msa.family, {})
        signs = np.array([*map(str.encode, rows)]).view("S1").reshape(len(rows), -1)
        lower, upper = np.char.islower(signs).any(axis=0), np.char.isupper(signs).any(axis=0)
        is_insert = lower & ~upper
        has_inserts = draft.unpadded or (draft.inserts and is_insert.any() and upper.any())
        inserts = "".join(np.where(is_insert, ".", "M")) if has_inserts else ""
        notes = [note for note in file.notes if note.startswith("Left out")]
        named = zip(draft.names, draft.rows, strict=True)
        if empty := [name for name, row in named if not row.strip(GAPS)]:
            notes.append(left_out(empty, "empty"))
        annotation = Annotation.of(draft.markup, inserts)
        return cls(msa.all_core(), np.array(lower | upper), annotation, tuple(notes))

    def restored(
        self, grown: FamilyAlignment, *, keep_length: bool
    ) -> tuple[FamilyAlignment, list[str]]:
        """`grown`, which starts with the known rows, in the file's columns; and notes on it."""
        letters = letter_table(grown.rows)
        known = len(self.msa.rows)
        source, origin = np.array(self._columns(letters)).T
        letters = np.pad(letters, ((0, 0), (0, 1)), constant_values=_GAP)[:, source]
        is_kept = (origin >= 0) | (letters[:known] != _GAP).any(axis=0) | (not keep_length)
        lost = (letters[:, ~is_kept] != _GAP).sum(axis=1)
        confidence = grown.confidence
        family = replace(
            grown,
            rows=table_rows(letters[:, is_kept]),
            confidence=None if confidence is None else np.append(confidence, 0)[source[is_kept]],
            annotation=self.annotation.at(origin[is_kept].tolist()),
            dropped_residues=int(lost.sum()),
        )
        notes = [*self.notes]
        if lost.any():
            whose = listed(grown.names[row] for row in np.flatnonzero(lost))
            count = counted(family.dropped_residues, "residue")
            notes.append(f"keeping the length dropped {count} of {whose}")
        return family, notes

    def _columns(self, letters: Codes) -> list[tuple[int, int]]:
        """For each column of the result, that of `letters` and that of the file, or -1.

        An insertion first takes the empty columns that the file has in its place.
        """
        places = np.zeros(self.msa.width, np.intp)
        for row, line in zip(self.msa.rows, letters, strict=False):
            has_column = row.columns >= 0
            places[row.columns[has_column]] = np.flatnonzero(line != _GAP)[has_column]
        shared = [*zip(places.tolist(), np.flatnonzero(self.filled).tolist(), strict=True)]
        columns: list[tuple[int, int]] = []
        last_new = last_old = -1
        for new, old in [*shared, (letters.shape[1], len(self.filled))]:
            step = 1 if columns else -1  # what overhangs the start stays next to it
            between = range(last_new + 1, new)[::step], range(last_old + 1, old)[::step]
            columns += [*zip_longest(*between, fillvalue=-1)][::step]
            columns.append((new, old))
            last_new, last_old = new, old
        return columns[:-1]
