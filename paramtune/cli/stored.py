"""`paramtune delete` and `paramtune repair`"""

from paramtune.cli import options as o
from paramtune.cli.output import show_json
from paramtune.errors import printable
from paramtune.stages import stage


def delete(name: o.StudyName, storage: o.Storage = None, as_json: o.Json = False) -> None:
    """Delete a stored study, with its folds."""
    with stage("Deleting"):
        from paramtune.api.delete import delete_study

        delete_study(name, storage=storage)
    if as_json:
        show_json({"deleted": name})
    else:
        print(printable(f"Deleted {name}."))


def repair(storage: o.Storage = None, as_json: o.Json = False) -> None:
    """Repair a damaged journal of studies, and keep the original beside it."""
    with stage("Repairing"):
        from paramtune.api.repair import repair

        notes = repair(storage=storage)
    if as_json:
        show_json({"notes": notes})
    else:
        print(printable("\n".join(notes) or "The journal is not damaged."))
