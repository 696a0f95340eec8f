"""Workers: threads on all cores, or a cluster."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from multiprocessing.pool import ThreadPool
from typing import Any

from threadpoolctl import threadpool_limits

from paramtune.errors import warn
from paramtune.models.base import Model, Progress
from paramtune.programs.process import AlignerFailed, Leash
from paramtune.scoring.parameter import Values
from paramtune.tuning.search.cluster import Mapper, connect, on_cluster
from paramtune.tuning.search.evaluator import Evaluator, Load
from paramtune.tuning.search.objectives import Accuracy, Item, Measure


@dataclass(frozen=True)
class Workers:
    jobs: int
    client: Any = None

    @property
    def count(self) -> int:
        if self.client:
            return max(sum(self.client.nthreads().values()), 1)
        if self.jobs > 0:
            return self.jobs
        from joblib import cpu_count  # slow to load, and a small family never asks

        return cpu_count()

    @contextmanager
    def evaluator(
        self, measure: Measure, model: Model, items: list[Item], *, gives_up: bool = True
    ) -> Iterator[Evaluator]:
        load = Load(measure, model, items, gives_up)
        with self.mapper(load) as mapper:
            yield Evaluator(load, mapper, self.count)

    def measure(
        self,
        measure: Measure,
        model: Model,
        items: list[Item],
        batch: list[Values],
        failed: dict[str, str] | None = None,
    ) -> Accuracy:
        """A family on which a program fails counts as not aligned, unless it fails on all.

        `failed` receives the reason for each such family.
        """
        with self.evaluator(measure, model, items, gives_up=False) as evaluate:
            accuracy = evaluate(batch)
        if failed is not None:
            failed |= evaluate.failed
        for reason in dict.fromkeys(filter(None, map(evaluate.failure, batch))):
            if not evaluate.has_succeeded:
                raise AlignerFailed(reason)
            warn(f"{reason}. The pairs of any family on which it failed count as not aligned")
        return accuracy

    def spread(
        self, function: Callable[[Any], Any], items: list[Any], progress: Progress | None = None
    ) -> list[Any]:
        """The function's result for each item, in their order. `progress` hears of each."""
        results = []
        with self.mapper(function) as mapper:
            for result in mapper(items):
                results.append(result)
                if progress:
                    progress(len(results), len(items))
        return results

    def mapper(self, function: Callable[[Any], Any]) -> AbstractContextManager[Mapper]:
        if self.client:
            return on_cluster(self.client, function)
        return _on_threads(self.count, function)


@contextmanager
def open_workers(jobs: int | None, scheduler: str | None = None) -> Iterator[Workers]:
    cluster = connect(scheduler) if scheduler else nullcontext()
    # One level of parallelism; it also keeps matrix products the same for any `jobs`.
    with threadpool_limits(1, user_api="blas"), cluster as client:
        yield Workers(jobs or -1, client)


@contextmanager
def _on_threads(count: int, function: Callable[[Any], Any]) -> Iterator[Mapper]:
    """Kernels release the GIL, so threads scale, start at once and share the models' caches."""
    if count == 1:
        yield partial(map, function)
        return
    leash = Leash()
    try:
        with ThreadPool(count) as pool:  # whose threads, unlike an executor's, do not delay Ctrl-C
            yield partial(pool.imap, partial(leash.call, function))
    finally:
        leash.pull()
