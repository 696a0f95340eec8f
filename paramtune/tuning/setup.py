"""From settings to models that are set up for the data, and to their search spaces."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from paramtune.errors import InputError, unknown
from paramtune.models.base import EDITION, Model, Setup
from paramtune.models.registry import BASELINE_MODEL, model_class
from paramtune.scoring.matrix import Matrix, is_matrix_file, load_matrix
from paramtune.sequences.alignment import Mode
from paramtune.sequences.sequence import Alphabet
from paramtune.tuning.search.space import Choices, Space, build_space, is_searched, parse_spec
from paramtune.tuning.settings import Settings


class Inheritance(NamedTuple):
    """What comes with the values of a study or a preset: their alphabet, matrices and edition."""

    alphabet: Alphabet | None = None
    matrices: Mapping[str, Matrix] = {}
    edition: int = EDITION


NOTHING = Inheritance()


def model_classes(settings: Settings) -> list[type[Model]]:
    """The chosen models, once it is clear that they can use the inputs given."""
    classes = list(dict.fromkeys(map(model_class, settings.model or [BASELINE_MODEL])))
    if len({each.name for each in classes}) < len(classes):
        raise InputError("two of the models have the same name")
    names = " or ".join(each.name for each in classes)
    if settings.model_file and not any(each.accepts_model_file for each in classes):
        raise InputError(f"the model {names} takes no model file", settings.model_file)
    if settings.structure and not any(each.accepts_structure for each in classes):
        raise InputError(f"the model {names} does not weight its gaps by structure")
    for each in classes:
        if settings.leave_one_out and not each.accepts_profile:
            raise InputError(
                f"the model {each.name} does not align a profile to a sequence, "
                "as leave-one-out asks"
            )
    return classes


def set_up(
    classes: list[type[Model]],
    settings: Settings,
    alphabet: Alphabet,
    inherited: Inheritance = NOTHING,
    usual_mode: Mode = "global",
) -> list[Model]:
    """The models in one mode: the chosen one, or else the usual one if they all have it."""
    mode = _mode(classes, settings.mode, usual_mode)
    if inherited.alphabet not in (None, alphabet):
        raise InputError(
            f"these values were tuned for {inherited.alphabet} sequences, and the input holds "
            f"{alphabet} sequences; if it does not, set --alphabet"
        )
    for each in classes:
        if alphabet not in each.alphabets:
            raise InputError(f"the model {each.name} does not align {alphabet} sequences")
    matrices = _file_matrices(settings, alphabet, inherited.matrices)
    return [
        each(
            Setup(
                mode,
                alphabet,
                _model_file(each, settings),
                matrices,
                bool(settings.structure) and each.accepts_structure,
                inherited.edition,
            )
        )
        for each in classes
    ]


def baseline_of(model: Model) -> Model:
    setup = model.setup
    return model_class(BASELINE_MODEL)(Setup(setup.mode, setup.alphabet, edition=setup.edition))


def spaces_of(models: list[Model], settings: Settings, *, search: bool = True) -> list[Space]:
    """Each parameter that is given applies to the models that have it."""
    specs = _specs(settings)
    known = [name for model in models for name in model.parameters]
    for name in specs.keys() - known:
        raise unknown(f"{' or '.join(model.name for model in models)} parameter", name, known)
    search_defaults = search and not any(map(is_searched, settings.params.values()))
    spaces = [build_space(model, specs, search_defaults=search_defaults) for model in models]
    for space in spaces:
        if "matrix" in specs and "matrix" in space.model.parameters:
            for name in _listed(parse_spec(space.model.parameter("matrix"), specs["matrix"])):
                space.model.matrix({"matrix": name})  # an unknown one fails before any work
    return spaces


def _model_file(kind: type[Model], settings: Settings) -> Path | None:
    given = settings.model_file or os.environ.get(kind.model_file_variable)
    return Path(given).expanduser().absolute() if given and kind.accepts_model_file else None


def _specs(settings: Settings) -> dict[str, Any]:
    return {**settings.params, **({"matrix": list(settings.matrix)} if settings.matrix else {})}


def _listed(parsed: Any) -> Iterable[Any]:
    return parsed.values if isinstance(parsed, Choices) else [parsed]


def _file_matrices(
    settings: Settings, alphabet: Alphabet, known: Mapping[str, Matrix]
) -> dict[str, Matrix]:
    spec = _specs(settings).get("matrix", [])
    names = spec if isinstance(spec, list | tuple) else map(str.strip, str(spec).split(","))
    return {
        name: known.get(name) or load_matrix(name, alphabet)
        for name in map(str, names)
        if name in known or is_matrix_file(name)
    }


def _mode(classes: list[type[Model]], chosen: Mode | None, usual: Mode) -> Mode:
    for mode in [chosen] if chosen else [usual, *classes[0].modes]:
        if all(mode in each.modes for each in classes):
            return mode
    offers = "; ".join(f"{each.name} has {', '.join(each.modes)}" for each in classes)
    raise InputError(
        f"the mode {chosen} is not offered: {offers}"
        if chosen
        else f"the models share no mode: {offers}"
    )
