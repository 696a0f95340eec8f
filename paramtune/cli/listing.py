"""`paramtune list`"""

from paramtune.cli import options as o
from paramtune.cli.output import show_json
from paramtune.errors import printable


def list_studies(storage: o.Storage = None, as_json: o.Json = False) -> None:
    """List the stored studies."""
    from paramtune.api.listing import list_studies

    studies = list_studies(storage=storage)
    if as_json:
        show_json(
            {"studies": studies.astype(object).where(studies.notna(), None).to_dict("records")}
        )
    elif studies.empty:
        print("No studies yet.")
    else:
        figures = studies.astype({"train": float, "held_out": float, "gain": float})
        print(printable(figures.to_string(index=False, float_format="{:.4f}".format, na_rep="-")))
