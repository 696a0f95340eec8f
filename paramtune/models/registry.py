"""The built-in models by name. A model's module loads when it is first asked for."""

from importlib import import_module
from typing import TYPE_CHECKING

from paramtune.errors import unknown

if TYPE_CHECKING:
    from paramtune.models.base import Model

_BUILT_IN = {
    "affine": ("affine", "Affine"),
    "dont-care": ("dont_care", "DontCare"),
    "anchors": ("anchors", "Anchors"),
    "pair-hmm": ("pair_hmm.model", "PairHmm"),
    "posterior": ("posterior", "Posterior"),
    "hmmsum": ("hmmsum.model", "Hmmsum"),
    "context": ("context.model", "Context"),
    "profile": ("profile.model", "Profile"),
    "consistency": ("consistency.model", "Consistency"),
}
MODEL_NAMES = tuple(_BUILT_IN)
BASELINE_MODEL = "affine"  # with its defaults, what every study is compared with
FAMILY_MODEL = "profile"  # what a study of one family points out


def model_class(model: "str | type[Model]") -> "type[Model]":
    if not isinstance(model, str):
        return model
    if model.lower() not in _BUILT_IN:
        raise unknown("model", model, _BUILT_IN)
    module, name = _BUILT_IN[model.lower()]
    return getattr(import_module(f"paramtune.models.{module}"), name)
