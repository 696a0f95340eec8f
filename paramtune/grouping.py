"""Put items into groups: by a key, or by the links between them."""

from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)


def grouped(items: Iterable[T], key: Callable[[T], Key]) -> dict[Key, list[T]]:
    """Groups, and the items in each, keep the order in which they first came."""
    groups: dict[Key, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


class Components(Generic[T]):
    """Disjoint sets. Those of scipy would make every reader of alignments import it."""

    def __init__(self, items: Iterable[T], links: Iterable[Iterable[T]] = ()) -> None:
        self._parent = {item: item for item in items}
        for a, b in links:
            self.join(a, b)

    def join(self, a: T, b: T) -> None:
        self._parent[self._root(a)] = self._root(b)

    def labels(self) -> dict[T, int]:
        """Each item's set, numbered in the order of the items."""
        numbers: dict[T, int] = {}
        return {item: numbers.setdefault(self._root(item), len(numbers)) for item in self._parent}

    def _root(self, item: T) -> T:
        parent = self._parent
        while parent[item] != item:
            parent[item] = parent[parent[item]]
            item = parent[item]
        return item
