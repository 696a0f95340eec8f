"""Repair a damaged journal."""

from pathlib import Path

from paramtune.errors import InputError
from paramtune.tuning.storage.opening import Location, is_journal, locate, open_storage
from paramtune.tuning.storage.repair import repair_journal


def repair(*, storage: Location = None) -> list[str]:
    """Keep all that can be read of a journal, and say what was done: nothing, if it is sound."""
    with open_storage(storage) as opened:
        if not is_journal(locate(storage)):
            raise InputError("only a journal can be repaired, and this is a database", opened.shown)
        return repair_journal(Path(opened.shown))
