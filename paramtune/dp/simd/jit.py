"""The one decorator that compiles kernels, and their cache on disk."""

import hashlib
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

_IMPORT = re.compile(rb"^from ([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile on first use, release the GIL, and cache on disk wherever that is possible."""
    if function is None:
        return lambda later: kernel(later, **options)
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
    compiled = njit(**options)(function)
    with suppress(RuntimeError, OSError):  # no writable cache folder, or no source file
        compiled._cache = _KernelCache(function)
    return compiled


# For helpers that allocate nothing and that Python never calls, which compile faster so.
inner = partial(kernel, no_cpython_wrapper=True, _nrt=False)


class _Stored(CompileResultCacheImpl):
    """Without the empty environments of numba's own functions, whose loading imports SciPy."""

    def reduce(self, cres: Any) -> tuple[Any, ...]:
        *code, environments = super().reduce(cres)
        return *code, tuple(each for each in environments if each.consts)


class _KernelCache(FunctionCache):
    """numba's cache, with files of their own for each signature, CPU and state of the source.

    numba looks only at the kernel's own file, and would keep the old code of all that it imports.
    It also numbers its files, which lets two processes that compile at once swap their kernels.
    """

    _impl_class = _Stored

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._source = _source_digest(function.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        self._choose_files(sig, target_context.codegen())
        # numba would set up its whole compiler here, but compiled code needs only the runtime.
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        self._choose_files(sig, data.codegen)
        with suppress(OSError):  # a full disk costs only another compilation
            super().save_overload(sig, data)

    def _choose_files(self, sig: Any, codegen: Any) -> None:
        key = f"{self._source} {list(map(str, getattr(sig, 'args', sig)))} {codegen.magic_tuple()}"
        name = f"{self._impl.filename_base}.{hashlib.sha256(key.encode()).hexdigest()[:16]}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, self._source)


@cache
def _source_digest(module: str) -> str:
    """Of a loaded module, and of all that it imports from its own package, however indirectly."""
    package, sources, unread = module.partition(".")[0], {}, [module]
    while unread:
        name = unread.pop()
        path = getattr(sys.modules.get(name), "__file__", None)
        if path and name not in sources and name.partition(".")[0] == package:
            sources[name] = _read(path)
            for parent, members in _IMPORT.findall(sources[name]):
                submodules = (b"%s.%s" % (parent, word) for word in re.findall(rb"\w+", members))
                unread += [imported.decode() for imported in (parent, *submodules)]
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()


@cache
def _read(path: str) -> bytes:
    return Path(path).read_bytes()
