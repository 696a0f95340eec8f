"""Delete a stored study."""

from paramtune.tuning.storage import trial_log
from paramtune.tuning.storage.opening import Location, open_storage


def delete_study(name: str, *, storage: Location = None) -> None:
    """Remove a study and its folds, unless another process is running it."""
    with open_storage(storage) as opened:
        trial_log.delete(opened, name)
