"""The one parameter set that options, a study or a preset choose."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from paramtune.errors import InputError
from paramtune.models.parameter import Values
from paramtune.tuning.general.presets import preset_named
from paramtune.tuning.result import Result
from paramtune.tuning.settings import Settings
from paramtune.tuning.setup import NOTHING, Inheritance


def chosen_settings(
    options: Mapping[str, Any], study: Result | None, preset: str | None
) -> tuple[Settings, Inheritance]:
    """The options, with the values of a study or a preset for the parameters that they leave."""
    settings = Settings.of(options)
    if len(settings.model) > 1 or len(settings.matrix) > 1:
        raise InputError("give one model and one matrix here; a study compares several")
    if study is not None and preset is not None:
        raise InputError("give either a study or a preset, not both")
    if study is not None:
        return _with_study(settings, study), study.inheritance
    if preset is None:
        return settings, NOTHING
    matrix = settings.matrix[0] if settings.matrix else settings.params.get("matrix")
    chosen = preset_named(preset, settings.mode or "global", matrix)
    source = f"the preset {chosen.name}"
    return _merged(settings, source, chosen.model, chosen.mode, chosen.values), Inheritance(
        "protein"
    )


def _with_study(settings: Settings, study: Result) -> Settings:
    tuned, source = study.settings, f"the study {study.name}"
    own = next(m for m in tuned.model or [study.model] if getattr(m, "name", m) == study.model)
    stored = study.record.models[study.model]
    uses = stored["uses"]
    return replace(
        _merged(settings, source, own, study.mode, study.best),
        alphabet=settings.alphabet or tuned.alphabet,
        model_file=settings.model_file or stored["model_file"],
        profile=settings.profile or (tuned.profile if "relatives" in uses else None),
        structure=settings.structure or ("structure" in uses and tuned.structure),
    )


def _merged(settings: Settings, source: str, model: Any, mode: Any, values: Values) -> Settings:
    name = getattr(model, "name", model)
    if settings.model and getattr(settings.model[0], "name", settings.model[0]) != name:
        raise InputError(f"{source} is for the model {name}")
    if settings.mode not in (None, mode):
        raise InputError(f"{source} is for the mode {mode}")
    params = {**values, **settings.params}
    matrix = params.pop("matrix", None)
    return replace(
        settings,
        model=settings.model or (model,),
        mode=mode,
        matrix=settings.matrix or ((matrix,) if matrix else ()),
        params=params,
    )
