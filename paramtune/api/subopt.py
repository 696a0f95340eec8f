"""The suboptimal alignments of one pair, with parameters from anywhere."""

from typing import Never

from paramtune import errors
from paramtune.api.aligning.pair import pair_from, prepare
from paramtune.api.choice import Choice
from paramtune.api.study import Study
from paramtune.errors import InputError
from paramtune.formats.objects.sources import InputLike
from paramtune.formats.text import StrPath
from paramtune.models.affine import Affine
from paramtune.models.base import Model
from paramtune.models.posterior import Posterior
from paramtune.models.suboptimal.ensemble import Ensemble
from paramtune.scoring.parameter import Values
from paramtune.tuning.settings import Params, Settings, given_settings

DEFAULT_MAX_DISTANCE = 100
_SETTINGS = ("model", "mode", "matrix", "params", "alphabet", "storage")


def subopt(
    a: InputLike,
    b: InputLike,
    *,
    start: InputLike = "optimal",
    max_distance: int | None = DEFAULT_MAX_DISTANCE,
    temperature: float | None = None,
    study: Study | str | None = None,
    preset: str | None = None,
    model: str | type[Model] | None = None,
    mode: str | None = None,
    matrix: StrPath | None = None,
    params: Params | None = None,
    alphabet: str | None = None,
    storage: StrPath | None = None,
    **unknown: Never,
) -> Ensemble:
    """The suboptimal alignments of two sequences under a matrix and affine gaps.

    Parameters
    ----------
    a, b
        Letters, files or records. Gaps and case are ignored.
    start
        What distances are measured from: "optimal", "empty", an alignment, or a file that holds
        one. The distance is the number of residue pairs that only one of two alignments has.
    max_distance
        The largest distance to search, which bounds the memory; None searches all.
    temperature
        An alignment weighs exp(score / temperature). The default is that of the model
        `posterior` if it is chosen, or else the one at which the matrix's scores are log-odds.
    study, preset
        Take the parameters from a study (or its name, with `storage`) or from a preset.

    The others are as for `align`; the model is affine or posterior.
    """
    settings = given_settings(locals())
    for name in settings.keys() - _SETTINGS:
        raise errors.unknown("setting", name, _SETTINGS)
    choice = Choice.of(settings, study, preset)
    _check_scoring(choice.kind, choice.settings)
    aligner, first, second = prepare(pair_from(a, b), choice)
    affine = Affine(aligner.model.setup)
    values: Values = aligner.values
    return Ensemble(
        affine,
        first,
        second,
        {name: values[name] for name in affine.parameters},
        start=start,
        max_distance=max_distance,
        temperature=values.get("temperature") if temperature is None else temperature,
    )


def _check_scoring(kind: type[Model], settings: Settings) -> None:
    if kind not in (Affine, Posterior):
        raise InputError(f"subopt takes the model affine or posterior, not {kind.name}")
    if settings.structure:
        raise InputError("subopt does not weight gaps by secondary structure, as this study does")
