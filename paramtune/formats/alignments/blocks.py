"""The rows of formats that repeat each name in every block: Clustal, MSF and Stockholm.

Biopython's readers refuse ordinary files of these (repeated names, unknown headers and
annotations, blocks in Stockholm), so they serve as the tests' oracle instead.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from paramtune.errors import InputError
from paramtune.formats.draft import GAPS, Draft
from paramtune.formats.rules.annotation import ANNOTATION, CONSENSUS, left_out

_GROUP = 10  # residues between the spaces within a row
_CODON = 3
_LONGEST_WORD = 25
_ROW = re.compile(f"[A-Za-z{re.escape(GAPS)}]+")
_NO_LETTER = re.compile(r"[^-.~A-Za-z]")


class Rows:
    """Joins the pieces of rows. A name that comes twice in a block is two sequences.

    `labels` are names with the descriptions that follow them, if a header gives these.
    """

    def __init__(self, labels: Iterable[str] = ()) -> None:
        self.pieces: dict[tuple[str, int], list[str]] = {}
        self._descriptions: dict[tuple[str, int], str] = {}
        self._known: dict[str, set[str]] = defaultdict(set)
        self._block: list[tuple[str, str, str]] = []
        self._annotations: list[str] = []
        for name, *words in map(str.split, labels):
            if words:
                self._known[name].add(" ".join(words))

    def add(self, line: str) -> None:
        name, *words = line.split()
        if ANNOTATION.fullmatch(name):
            self._annotations.append(name)
            return
        count = 0 if len(words) < 2 or _is_consensus(name) else self._described(name, words, line)
        description = words[:count]
        if description and description[-1].isdigit():  # the position of the first residue
            description.pop()
        self._block.append((name, " ".join(description), "".join(words[count:])))

    def end_block(self) -> None:
        if not self._block:
            return
        size = _period([name for name, *_ in self._block])
        for start in range(0, len(self._block), size):
            seen: Counter[str] = Counter()
            for name, description, piece in self._block[start : start + size]:
                self.pieces.setdefault((name, seen[name]), []).append(piece)
                self._descriptions.setdefault((name, seen[name]), description)
                self._known[name].add(description)
                seen[name] += 1
        self._block.clear()

    def draft(self) -> Draft:
        self.end_block()
        names, rows = [name for name, _ in self.pieces], [*map("".join, self.pieces.values())]
        draft = Draft(names, rows, descriptions=dict(enumerate(self._descriptions.values())))
        width = max(map(len, rows), default=0)
        odd = (at for at, row in enumerate(rows) if len(row) < width or _NO_LETTER.search(row))
        signs = [at for at in odd if _is_consensus(names[at])]
        if sum(map(_is_consensus, names)) > len(names) - 2:
            signs = []
        if dropped := self._annotations + [names[at] for at in signs]:
            kept = draft.select(at for at in range(len(rows)) if at not in signs)
            return kept.noting(left_out(dropped, "annotation"))
        return draft

    def _described(self, name: str, words: list[str], line: str) -> int:
        """How many of the words after a name are no residues."""
        rest = " ".join(words)
        known = [text for text in self._known[name] if not text or rest.startswith(text + " ")]
        if known:
            count = len(max(known, key=len).split())
            return count + (words[count].isdigit() and count < len(words) - 1)
        spaces = re.findall(r"\s+", line.strip().replace("\t", "  "))
        count = next(at for at in range(len(words)) if _is_grouped(words[at:], spaces[at + 1 :]))
        stands_apart = len(spaces[0]) == 1 < len(spaces[count])
        if count and not _is_description(words[:count], "".join(words[count:]), stands_apart):
            raise InputError(
                f"it is unclear whether {words[0][:20]!r} belongs to the name {name!r} or to its "
                "residues; remove the spaces within names and rows"
            )
        return count


def _is_consensus(name: str) -> bool:
    return bool(CONSENSUS.fullmatch(name)) or name == "cons"


def _is_grouped(words: list[str], spaces: list[str]) -> bool:
    """Whether the words are residues in even groups, evenly spaced."""
    *whole, last = words
    if not whole:
        return True
    size = len(whole[0])
    is_usual = size % _GROUP == 0 or (size == _CODON and len(whole) > 2)
    is_even = len(set(spaces)) == 1 and (len(whole) > 1 or spaces == [" "])
    fits = all(len(word) == size for word in whole) and len(last) <= size
    return is_usual and is_even and fits and bool(_ROW.fullmatch(whole[0]))


def _is_description(words: list[str], residues: str, stands_apart: bool) -> bool:
    if any(len(word) > _LONGEST_WORD and _ROW.fullmatch(word) for word in words):
        return False
    text = "".join(words)
    differs_in_case = text != text.upper() and residues == residues.upper()
    return stands_apart or differs_in_case or not _ROW.fullmatch(text)


def _period(names: list[str]) -> int:
    """The size of a block: all the names, unless they repeat because blank lines were lost."""
    size = names.index(names[0], 1) if names.count(names[0]) > 1 else 0
    repeats = 1 < size <= len(names) // 2 and names[size:] == names[:-size]
    return size if repeats else len(names)


def numbered(text: str) -> Iterator[tuple[int, str]]:
    return enumerate(map(str.strip, text.split("\n")), 1)
