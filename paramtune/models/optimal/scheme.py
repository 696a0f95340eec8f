"""A model's values as the scheme that other aligners take."""

from paramtune.dp.affine import costs as kinds
from paramtune.models.base import Model
from paramtune.models.gaps import cost_tables
from paramtune.models.optimal.model import OptimalModel
from paramtune.programs.scheme import Gap, Scheme, Unfit
from paramtune.scoring.fixed_point import UNIT, fixed_point
from paramtune.scoring.parameter import Values
from paramtune.sequences.sequence import Sequence


def scheme_of(model: Model, values: Values) -> Scheme:
    """The scheme that scores as the model does, or `Unfit` if there is none."""
    setup = model.setup
    if not isinstance(model, OptimalModel) or not _is_plain(model):
        raise Unfit(f"does not have the model {model.name}")
    if setup.has_structure:
        raise Unfit("does not weight gaps by structure")
    costs = cost_tables([model.terms(values)], setup.mode, weighted=False)[0, 0]
    scores = (fixed_point(model.letter_scores(values)) + costs[kinds.BIAS]) / UNIT
    places = kinds.INNER_GAP, kinds.END_DOWN_GAP, kinds.END_RIGHT_GAP
    gaps = (Gap(*(costs[place : place + 2] / UNIT).tolist()) for place in places)
    return Scheme(setup.mode, setup.alphabet, scores, *gaps)


def _is_plain(model: OptimalModel) -> bool:
    """Whether letters alone decide its scores, and the usual recurrences its alignment."""
    return type(model).align is OptimalModel.align and not (
        model.has_regions or model.needs_relatives or model.has_cell_scores(Sequence("", "A"))
    )
