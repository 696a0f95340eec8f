"""The rows of formats that repeat each name in every block: Clustal, MSF and Stockholm.

Biopython's readers refuse ordinary files of these (repeated names, unknown headers and
annotations, blocks in Stockholm), so they serve as the tests' oracle instead.
"""

from collections import Counter
from collections.abc import Iterator

from paramtune.errors import InputError
from paramtune.formats.draft import Draft

_GROUP = 10  # residues between the spaces within a row


class Rows:
    """Joins the pieces of rows. A name that comes twice in a block is two sequences."""

    def __init__(self) -> None:
        self.pieces: dict[tuple[str, int], list[str]] = {}
        self._block: list[tuple[str, str]] = []

    def add(self, name: str, words: list[str]) -> None:
        if any(len(word) % _GROUP for word in words[:-1]):
            raise InputError(
                f"it is unclear whether {words[0][:20]!r} belongs to the name {name!r} or to its "
                "residues; remove the spaces within names and rows"
            )
        self._block.append((name, "".join(words)))

    def end_block(self) -> None:
        if not self._block:
            return
        size = _period([name for name, _ in self._block])
        for start in range(0, len(self._block), size):
            seen: Counter[str] = Counter()
            for name, piece in self._block[start : start + size]:
                self.pieces.setdefault((name, seen[name]), []).append(piece)
                seen[name] += 1
        self._block.clear()

    def draft(self) -> Draft:
        self.end_block()
        return Draft([name for name, _ in self.pieces], [*map("".join, self.pieces.values())])


def _period(names: list[str]) -> int:
    """The size of a block: all the names, unless they repeat because blank lines were lost."""
    size = names.index(names[0], 1) if names.count(names[0]) > 1 else 0
    repeats = 1 < size <= len(names) // 2 and names[size:] == names[:-size]
    return size if repeats else len(names)


def numbered(text: str) -> Iterator[tuple[int, str]]:
    return enumerate(map(str.strip, text.split("\n")), 1)
