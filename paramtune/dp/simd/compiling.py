"""Name each compilation as a stage, and let callers do without a kernel that is not cached."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from typing import Any

from numba.core import event

from paramtune.stages import COMPILING, stage

_may_compile = ContextVar("may_compile", default=True)


class NotCompiled(Exception):
    """A kernel is not in the cache, and `cached_only` forbids compiling it."""


@contextmanager
def cached_only() -> Iterator[None]:
    """In this thread, raise `NotCompiled` where a kernel would be compiled."""
    token = _may_compile.set(False)
    try:
        yield
    finally:
        _may_compile.reset(token)


class _Listener(event.Listener):
    """numba reports only what it does not find in its cache, and compiles in one thread at once."""

    def __init__(self) -> None:
        self._nested: list[ExitStack] = []

    def on_start(self, started: Any) -> None:
        self._nested.append(ExitStack())
        function = started.data["dispatcher"].py_func
        if not _may_compile.get():
            raise NotCompiled(function.__name__)
        if len(self._nested) == 1 and (function.__module__ or "").startswith("paramtune."):
            self._nested[0].enter_context(stage(COMPILING))

    def on_end(self, ended: Any) -> None:
        if self._nested:  # or else the compilation began before this listened
            self._nested.pop().close()


def listen() -> None:
    event.register("numba:compile", _Listener())
