"""`paramtune list`, `paramtune delete` and `paramtune repair`"""

from pathlib import Path

import paramtune
from paramtune.cli import options as o
from paramtune.cli.options import command
from paramtune.cli.output import show
from paramtune.phrases import listed
from paramtune.stages import stage


@command(o.STORAGE)
def list_studies(as_json: bool, storage: str | None = None) -> None:
    """List the stored studies."""
    with stage("Reading the studies"):
        studies = paramtune.list_studies(storage=storage)
    if as_json:
        show({"studies": studies.astype(object).where(studies.notna(), None).to_dict("records")})
    elif studies.empty:
        show("No studies yet.")
    else:
        table = studies.astype({"train": float, "held_out": float, "gain": float})
        table["date"] = [*map(_to_the_minute, studies["date"])]
        table["references"] = [*map(_file_names, studies["references"])]
        is_inferred = table.pop("inferred_reference")
        table.loc[is_inferred, "objective"] = "agreement (inferred)"
        show(table.to_string(index=False, float_format="{:.4f}".format, na_rep="-"))


@command(o.STUDY_NAME, o.STORAGE)
def delete(name: str, as_json: bool, storage: str | None = None) -> None:
    """Delete a stored study, with its folds."""
    with stage("Deleting"):
        paramtune.delete_study(name, storage=storage)
    show({"deleted": name} if as_json else f"Deleted {name}.")


@command(o.STORAGE)
def repair(as_json: bool, storage: str | None = None) -> None:
    """Repair a damaged journal, and keep the original."""
    with stage("Repairing"):
        notes = paramtune.repair(storage=storage)
    show({"notes": notes} if as_json else "\n".join(notes) or "The journal is not damaged.")


def _to_the_minute(date: object) -> str:
    return date[:16].replace("T", " ") if isinstance(date, str) else "-"


def _file_names(paths: list[str]) -> str:
    return listed((Path(path).name or path for path in paths), 2) or "-"
