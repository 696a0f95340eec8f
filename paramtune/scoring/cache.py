"""A cache of arrays that is bounded in bytes, safe for threads, and empty after pickling."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from random import Random
from threading import Lock

from paramtune.arrays import Array

_stand_ins: ContextVar[dict["ArrayCache", "ArrayCache"]] = ContextVar("stand_ins")


class ArrayCache:
    """When it is full, random entries make room.

    A study visits its pairs in a cycle, so dropping the oldest entry would never give a hit.
    """

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes, self._bytes = max_bytes, 0
        self._arrays: dict[Hashable, Array] = {}
        self._lock, self._random = Lock(), Random(0)

    def __reduce__(self) -> tuple[type, tuple[int]]:
        return ArrayCache, (self._max_bytes,)

    def get(self, key: Hashable, compute: Callable[[], Array]) -> Array:
        """The array under `key`, which callers share and must not change."""
        if (stand_ins := _stand_ins.get(None)) is None:
            return self._get(key, compute)
        if self not in stand_ins:
            stand_ins[self] = ArrayCache(self._max_bytes)
        return stand_ins[self]._get(key, compute)

    def _get(self, key: Hashable, compute: Callable[[], Array]) -> Array:
        if (known := self._arrays.get(key)) is not None:
            return known
        array = compute()
        with self._lock:
            if key not in self._arrays and array.nbytes <= self._max_bytes:
                while self._bytes + array.nbytes > self._max_bytes:
                    self._bytes -= self._arrays.pop(self._random.choice([*self._arrays])).nbytes
                self._arrays[key] = array
                self._bytes += array.nbytes
        return array


@contextmanager
def temporary_caches() -> Iterator[None]:
    """What this thread caches meanwhile is dropped at the end, since it will not be met again."""
    token = _stand_ins.set({})
    try:
        yield
    finally:
        _stand_ins.reset(token)
