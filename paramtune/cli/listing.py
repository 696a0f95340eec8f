"""`paramtune list`"""

from pathlib import Path

from paramtune.cli import options as o
from paramtune.cli.output import show_json
from paramtune.errors import printable
from paramtune.phrases import listed
from paramtune.stages import stage


def list_studies(storage: o.Storage = None, as_json: o.Json = False) -> None:
    """List the stored studies."""
    with stage("Reading the studies"):
        from paramtune.api.listing import list_studies

        studies = list_studies(storage=storage)
    if as_json:
        show_json(
            {"studies": studies.astype(object).where(studies.notna(), None).to_dict("records")}
        )
    elif studies.empty:
        print("No studies yet.")
    else:
        table = studies.astype({"train": float, "held_out": float, "gain": float})
        table["date"] = [_to_the_minute(date) for date in studies["date"]]
        table["references"] = [
            listed(map(_short, each), 2) or "-" for each in studies["references"]
        ]
        is_inferred = table.pop("inferred_reference")
        table.loc[is_inferred, "objective"] = "agreement (inferred)"
        print(printable(table.to_string(index=False, float_format="{:.4f}".format, na_rep="-")))


def _to_the_minute(date: object) -> str:
    return date[:16].replace("T", " ") if isinstance(date, str) else "-"


def _short(path: str) -> str:
    return Path(path).name or path
