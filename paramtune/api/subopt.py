"""The suboptimal alignments of one pair, with parameters from anywhere."""

from typing import Unpack

from paramtune.api.aligning.pair import pair_from, prepare
from paramtune.api.choice import Choice
from paramtune.api.keywords import ScoringKeywords, given, spelled_out
from paramtune.errors import InputError
from paramtune.formats.objects.sources import InputLike
from paramtune.models.affine import Affine
from paramtune.models.posterior import Posterior
from paramtune.models.suboptimal.ensemble import Ensemble

DEFAULT_MAX_DISTANCE = 100  # memory grows with it


@spelled_out(ScoringKeywords)
def subopt(
    a: InputLike,
    b: InputLike,
    *,
    start: InputLike = "optimal",
    max_distance: int | None = DEFAULT_MAX_DISTANCE,
    temperature: float | None = None,
    **settings: Unpack[ScoringKeywords],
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

    The others are as for `align`; the model is affine or posterior.
    """
    choice = Choice.of(given(settings), ScoringKeywords.__annotations__)
    if choice.kind not in (Affine, Posterior):
        raise InputError(f"subopt takes the model affine or posterior, not {choice.kind.name}")
    if choice.settings.structure:
        raise InputError("subopt does not weight gaps by secondary structure, as this study does")
    aligner, first, second = prepare(pair_from(a, b), choice)
    affine, values = Affine(aligner.model.setup), aligner.values
    scoring = {name: values[name] for name in affine.parameters}
    if temperature is None and "temperature" in values:
        temperature = float(values["temperature"])
    return Ensemble(
        affine,
        first,
        second,
        scoring,
        start=start,
        max_distance=max_distance,
        temperature=temperature,
    )
