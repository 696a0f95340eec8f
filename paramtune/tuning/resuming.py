"""Find the stored study that a command goes on with, so that it keeps its edition."""

import re
from contextlib import suppress

from paramtune.editions import EDITION
from paramtune.errors import InputError
from paramtune.tuning.plan import Plan, label_of
from paramtune.tuning.settings import Settings
from paramtune.tuning.storage.ledger import Ledger, study_names
from paramtune.tuning.storage.opening import open_storage


def plan_for(settings: Settings) -> Plan:
    """The plan in the edition of the stored study that these settings name, or else today's."""
    stored = _stored_editions(settings)
    if settings.name:
        return Plan.of(settings, stored.get(settings.name, EDITION))
    for edition in sorted(set(stored.values()) - {EDITION}):
        with suppress(InputError):  # then that edition made no study of these settings
            if (plan := Plan.of(settings, edition)).name in stored:
                return plan
    return Plan.of(settings)


def _stored_editions(settings: Settings) -> dict[str, int]:
    """Of the studies whose names these settings could lead to."""
    sources = [
        path
        for given in settings.references
        for path in ([given] if isinstance(given, str) else getattr(given, "sources", []))
    ]
    label = re.escape(label_of(sources)) or "(demo|study)"
    pattern = re.escape(settings.name) if settings.name else f"{label}-.+-[0-9a-f]{{6}}"
    # What is wrong with the storage is said when it is opened for writing.
    with suppress(InputError), open_storage(settings.storage) as storage:
        names = [name for name in study_names(storage) if re.fullmatch(pattern, name)]
        return {name: Ledger.open(storage, name).record.edition for name in names}
    return {}
