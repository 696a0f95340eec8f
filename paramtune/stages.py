"""Name what the library is busy with. It prints nothing: the command line watches and shows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import RLock

COMPILING = "Compiling"

_lock = RLock()
_open: list["Stage"] = []
_watchers: list[Callable[["Stage | None"], None]] = []


@dataclass(eq=False)
class Stage:
    """A piece of work. Call it with the steps done and their total, if it has steps."""

    label: str
    done: int = 0
    total: int | None = None
    as_percentage: bool = False

    def __call__(self, done: int, total: int) -> None:
        with _lock:
            self.done, self.total = done, total
            _notify()

    def __str__(self) -> str:
        if self.total and self.as_percentage:
            return f"{self.label}: {self.done / self.total:.0%}"
        return f"{self.label}: {self.done:,} of {self.total:,}" if self.total else self.label


@contextmanager
def stage(label: str, *, as_percentage: bool = False) -> Iterator[Stage]:
    """Name a piece of work, in any thread, as a block or a decorator. The latest one is shown."""
    own = Stage(label, as_percentage=as_percentage)
    try:
        with _lock:
            _open.append(own)
            _notify()
        yield own
    finally:
        with _lock:
            _open.remove(own)
            _notify()


@contextmanager
def watching(watcher: Callable[[Stage | None], None]) -> Iterator[None]:
    """Have the latest open stage passed to `watcher` at every change."""
    with _lock:
        _watchers.append(watcher)
    try:
        yield
    finally:
        with _lock:
            _watchers.remove(watcher)


def _notify() -> None:
    for watcher in _watchers:
        watcher(_open[-1] if _open else None)
