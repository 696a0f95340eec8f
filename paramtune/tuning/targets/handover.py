"""The values that a tool gets from a study: its own if they fit, and else the best that do."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from paramtune.errors import InputError
from paramtune.models.optimal.scheme import scheme_of
from paramtune.programs.scheme import Scheme, Unfit
from paramtune.programs.tool import Tool, Transfer
from paramtune.tuning.aligner import Aligner
from paramtune.tuning.result import Result
from paramtune.tuning.search.parallel import open_workers
from paramtune.tuning.settings import Settings
from paramtune.tuning.storage.opening import quiet_optuna
from paramtune.tuning.targets.originals import fold_matrices, stored_data, stored_model
from paramtune.tuning.targets.substitute import Substitute, substitute
from paramtune.tuning.targets.trial_run import Rounds, run_heuristic


@dataclass(frozen=True, eq=False)
class Handover:
    """`obstacle` says why the tool gets a `substitute`, if it does.

    A heuristic tool is run, which gives `measured`, or else `unmeasured` says why not.
    """

    transfer: Transfer
    obstacle: str | None = None
    substitute: Substitute | None = None
    measured: dict[str, Any] | None = None
    unmeasured: str | None = None


def hand_over(study: Result, tool: Tool, options: Mapping[str, Any]) -> Handover:
    """`options` may hold `references`, `test`, `storage` and `jobs`, for a substitute or a run."""
    given = Settings.of(options)
    try:
        tool.check_alphabet(study.record.data["alphabet"])
    except Unfit as reason:
        raise InputError(f"{tool.name} {reason}; export to ssearch36 or water") from None
    try:
        handover = Handover(tool.transfer(stored_scheme(study)))
    except Unfit as reason:
        handover = _substituted(study, tool, given, f"{tool.name} {reason}")
    if not tool.heuristic:
        return handover
    if not study.held_out:
        return replace(handover, unmeasured="the study has no held-out pairs")
    if obstacle := tool.heuristic.obstacle():
        return replace(handover, unmeasured=obstacle)
    try:
        rounds = handover.substitute.rounds if handover.substitute else _own_rounds(study, given)
        with open_workers(given.jobs) as workers:
            measured = run_heuristic(tool, rounds, workers, study.settings.seed)
    except InputError as error:
        return replace(handover, unmeasured=str(error))
    except Unfit as reason:
        return replace(handover, unmeasured=f"for the values of a fold, {tool.name} {reason}")
    return replace(handover, measured=measured)


def stored_scheme(study: Result) -> Scheme:
    """The scheme of the study's winner, or `Unfit`."""
    return scheme_of(stored_model(study, study.model), study.best)


def _substituted(study: Result, tool: Tool, given: Settings, obstacle: str) -> Handover:
    try:
        data = stored_data(study, given)
    except InputError as error:
        cause = f"{error.cause}. They are needed to choose other values, as {obstacle}"
        raise InputError(cause, error.path, error.line) from None
    with quiet_optuna(), open_workers(given.jobs) as workers:
        found = substitute(study, tool, data, workers, fold_matrices(study, given))
    return Handover(
        tool.transfer(scheme_of(found.aligner.model, found.aligner.values)), obstacle, found
    )


def _own_rounds(study: Result, given: Settings) -> Rounds:
    data = stored_data(study, given)
    chosen = study.outcome.get("folds") or [{"model": study.model, "params": study.best}]
    aligners = (Aligner(stored_model(study, each["model"]), each["params"]) for each in chosen)
    return list(zip(data.folds or [data.main], aligners, strict=True))
