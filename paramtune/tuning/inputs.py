"""The data and the models that settings name."""

from paramtune.errors import InputError
from paramtune.models.base import EDITION, Model
from paramtune.tuning.data.pairs import pair_data
from paramtune.tuning.data.probes import is_fold_recognition, probe_data
from paramtune.tuning.data.sides import Data
from paramtune.tuning.search.objectives import FOLD_RECOGNITION
from paramtune.tuning.settings import Settings
from paramtune.tuning.setup import NOTHING, Inheritance, model_classes, set_up
from paramtune.tuning.targets.restriction import check_tool, usual_mode


def load(settings: Settings, inherited: Inheritance = NOTHING) -> tuple[Data, str, list[Model]]:
    """The data, the objective's name and the models."""
    classes = model_classes(settings)
    needs_relatives = any(each.needs_relatives for each in classes)
    if settings.profile and not needs_relatives:
        raise InputError(
            f"the model {classes[0].name} does not learn from a family's alignment; use --model "
            "profile, or --leave-one-out to align profiles to sequences",
            settings.profile,
        )
    check_tool(settings)
    data, objective = load_data(
        settings, needs_relatives=needs_relatives, edition=inherited.edition
    )
    mode = usual_mode(settings, "global-local" if objective == FOLD_RECOGNITION else "global")
    return data, objective, set_up(classes, settings, data.alphabet, inherited, mode)


def load_data(
    settings: Settings, *, needs_relatives: bool, edition: int = EDITION
) -> tuple[Data, str]:
    """The data and the objective's name."""
    if is_fold_recognition(settings):
        return probe_data(settings, edition=edition), FOLD_RECOGNITION
    data = pair_data(settings, needs_relatives=needs_relatives, edition=edition)
    return data, settings.objective or "recall"
