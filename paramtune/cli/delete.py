"""`paramtune delete`"""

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
