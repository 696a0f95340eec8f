"""The values that a tool gets from a study: its own if they fit, and else the best that do."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from paramtune.errors import InputError
from paramtune.models.optimal.scheme import scheme_of
from paramtune.programs.scheme import Scheme, Unfit
from paramtune.programs.tool import Tool, Transfer
from paramtune.tuning.result import Result
from paramtune.tuning.search.parallel import open_workers
from paramtune.tuning.settings import Settings
from paramtune.tuning.storage.opening import quiet_optuna
from paramtune.tuning.targets.originals import stored_data, stored_model
from paramtune.tuning.targets.substitute import Substitute, substitute


@dataclass(frozen=True, eq=False)
class Handover:
    """`obstacle` says why the tool gets a `substitute`, if it does."""

    transfer: Transfer
    obstacle: str | None = None
    substitute: Substitute | None = None


def hand_over(study: Result, tool: Tool, options: Mapping[str, Any]) -> Handover:
    """`options` may hold `references`, `test` and `jobs`, which only a substitute needs."""
    given = Settings.of(options)
    try:
        tool.check_alphabet(study.record.data["alphabet"])
    except Unfit as reason:
        raise InputError(f"{tool.name} {reason}; export to ssearch36 or water") from None
    try:
        return Handover(tool.transfer(stored_scheme(study)))
    except Unfit as reason:
        obstacle = f"{tool.name} {reason}"
    try:
        data = stored_data(study, given)
    except InputError as error:
        cause = f"{error.cause}. They are needed to choose other values, as {obstacle}"
        raise InputError(cause, error.path, error.line) from None
    with quiet_optuna(), open_workers(given.jobs) as workers:
        found = substitute(study, tool, data, workers)
    return Handover(
        tool.transfer(scheme_of(found.aligner.model, found.aligner.values)), obstacle, found
    )


def stored_scheme(study: Result) -> Scheme:
    """The scheme of the study's winner, or `Unfit`."""
    if (model := stored_model(study)) is None:
        raise Unfit(f"does not have the model {study.model}")
    return scheme_of(model, study.best)
