"""Run a study from its settings to its stored outcome."""

from paramtune.models.base import Progress
from paramtune.tuning.judging.conclusion import conclude
from paramtune.tuning.judging.overlap import warn_of_overlap
from paramtune.tuning.result import Result
from paramtune.tuning.resuming import plan_for
from paramtune.tuning.search.loop import Search
from paramtune.tuning.search.parallel import Workers, open_workers
from paramtune.tuning.search.trial import Trial
from paramtune.tuning.settings import Settings
from paramtune.tuning.storage.ledger import Ledger
from paramtune.tuning.storage.opening import open_storage
from paramtune.tuning.storage.record import Record


class Interrupted(KeyboardInterrupt):
    """Ctrl-C after the first batch. `result` holds the trials so far, which are stored."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def run(chosen: Settings, progress: Progress | None) -> Result:
    plan = plan_for(chosen)
    name, searches = plan.name, plan.searches(plan.data.main.train)
    record = Record.of(plan, searches)
    for space in plan.spaces.values():
        warn_of_overlap(space.model, plan.data.main.train + plan.data.main.test)
    with (
        open_workers(chosen.jobs, chosen.scheduler) as workers,
        open_storage(chosen.storage, create=True) as storage,
        storage.writing(name),
    ):
        rounds = [_Round(Ledger.begin(storage, name, record), searches)]
        for number, fold in enumerate(plan.data.folds, 1):
            ledger = Ledger.begin(storage, f"{name} (fold {number})", record, part_of=name)
            rounds.append(_Round(ledger, plan.searches(fold.train)))
        main = rounds[0]
        try:
            _search(rounds, workers, progress or (lambda done, total: None))
            if (outcome := main.ledger.outcome(len(main.trials))) is None:
                outcome = conclude(plan, main.trials, [r.trials for r in rounds[1:]], workers)
                main.ledger.conclude(outcome)
        except KeyboardInterrupt:
            if not main.trials:
                raise
            raise Interrupted(Result(name, storage.shown, record, main.trials, {})) from None
    return Result(name, storage.shown, record, main.trials, outcome, chosen)


class _Round:
    """The searches of all models on one training side."""

    def __init__(self, ledger: Ledger, searches: dict[str, Search]) -> None:
        self.ledger, self.searches, self.trials = ledger, searches, ledger.trials()

    def own(self, model: str) -> list[Trial]:
        return [trial for trial in self.trials if trial.model == model]

    @property
    def total(self) -> int:
        return sum(max(s.budget, len(self.own(model))) for model, s in self.searches.items())


def _search(rounds: list[_Round], workers: Workers, progress: Progress) -> None:
    total = sum(each.total for each in rounds)

    def report() -> None:
        progress(sum(len(each.trials) for each in rounds), total)

    report()
    for each in rounds:

        def store(trials: list[Trial], each: _Round = each) -> None:
            each.ledger.add(trials)
            each.trials += trials
            report()

        for model, search in each.searches.items():
            search.run(workers, each.own(model), store)
