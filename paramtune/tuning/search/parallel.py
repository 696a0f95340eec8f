"""Measure batches of parameter sets on chunks of items, on all cores or on a cluster."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import joblib
import numpy as np
from joblib.parallel import ThreadingBackend
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from paramtune.models.base import Model
from paramtune.models.parameter import Values
from paramtune.tuning.search.cluster import connect, dask_backend
from paramtune.tuning.search.objectives import Figures, Item, Measure

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class _Load:
    """What a worker needs for a whole search; a cluster receives it once."""

    measure: Measure
    model: Model
    items: list[Item]


class _Threads(ThreadingBackend):
    """Kernels release the GIL, so threads scale, start at once and share the models' caches.

    These are waited for. joblib's own are polled every 10 ms, as long as a stage of a race takes.
    """

    supports_retrieve_callback = False

    def retrieve_result(self, out: Any, timeout: float | None = None) -> Any:
        return self.retrieve_result_callback(out.get())


class Evaluator:
    """One model on fixed items. Figures do not depend on the number of workers."""

    def __init__(self, load: _Load, parallel: joblib.Parallel, workers: int) -> None:
        self._load, self._parallel, self._workers = load, parallel, workers
        self._cells = np.array([item.cells for item in load.items])

    def __call__(self, batch: list[Values], indices: Indices | None = None) -> Figures:
        """The figures on the items at `indices`, or on all."""
        if indices is None:
            indices = np.arange(len(self._cells))
        chunks = balanced_chunks(indices, self._cells[indices], self._workers)
        tasks = (joblib.delayed(_measure)(self._load, chunk, batch) for chunk in chunks)
        return np.concatenate(self._parallel(tasks), axis=-1)


@dataclass(frozen=True)
class Workers:
    jobs: int
    client: Any = None

    @contextmanager
    def evaluator(self, measure: Measure, model: Model, items: list[Item]) -> Iterator[Evaluator]:
        load = _Load(measure, model, items)
        with ExitStack() as stack:
            if self.client:
                stack.enter_context(dask_backend(self.client, load))
            backend = None if self.client else _Threads(nesting_level=0)
            parallel = joblib.Parallel(self.jobs, backend, batch_size=1, pre_dispatch="all")
            yield Evaluator(load, stack.enter_context(parallel), joblib.effective_n_jobs(self.jobs))

    def measure(
        self, measure: Measure, model: Model, items: list[Item], batch: list[Values]
    ) -> Figures:
        with self.evaluator(measure, model, items) as evaluate:
            return evaluate(batch)

    def spread(self, function: Callable[[Any], Any], items: list[Any]) -> list[Any]:
        """The function's result for each item, in their order."""
        if self.client:
            return self.client.gather(self.client.map(function, items, pure=False))
        parallel = joblib.Parallel(self.jobs, _Threads(nesting_level=0), batch_size=1)
        return parallel(map(joblib.delayed(function), items))


@contextmanager
def open_workers(jobs: int | None, scheduler: str | None = None) -> Iterator[Workers]:
    with ExitStack() as stack:
        # One level of parallelism; it also keeps matrix products the same for any `jobs`.
        stack.enter_context(threadpool_limits(1, user_api="blas"))
        client = stack.enter_context(connect(scheduler)) if scheduler else None
        yield Workers(jobs or -1, client)


def balanced_chunks(indices: Indices, cells: NDArray[np.int64], workers: int) -> list[Indices]:
    """Runs of items that shrink toward the end, so that the workers finish together."""
    done = np.cumsum(cells)
    smallest = done[-1] / (16 * workers)
    chunks, start = [], 0
    while start < len(indices):
        before = done[start] - cells[start]
        size = max((done[-1] - before) / (2 * workers), smallest)
        stop = int(np.searchsorted(done, before + size)) + 1
        chunks.append(indices[start:stop])
        start = stop
    return chunks


def _measure(load: _Load, indices: Indices, batch: list[Values]) -> Figures:
    return load.measure(load.model, [load.items[index] for index in indices], batch)
