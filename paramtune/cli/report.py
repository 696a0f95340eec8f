"""`paramtune report`"""

from typing import Annotated

from paramtune.cli import options as o
from paramtune.cli.options import option
from paramtune.cli.output import show_json
from paramtune.errors import printable
from paramtune.stages import stage

Output = Annotated[str | None, option("--output", "-o", metavar="FILE", help="Default: NAME.html.")]
Csv = Annotated[
    str | None, option(metavar="FOLDER", help="Also write the trials, pairs and families there.")
]
Tolerance = Annotated[
    float | None, option(metavar="F", help="How far below the best is near it. Default: 0.005.")
]


def report(
    name: o.StudyName,
    storage: o.Storage = None,
    output: Output = None,
    csv: Csv = None,
    tolerance: Tolerance = None,
    force: o.Force = False,
    as_json: o.Json = False,
) -> None:
    """Write a stored study as one HTML page that works offline."""
    with stage("Drawing the report"):
        from paramtune.api.report import report

        made = report(name, storage=storage, **o.settings({"tolerance": tolerance}))
        page = made.write(output, force=force)
        tables = [] if csv is None else made.write_csv(csv, force=force)
    verdict = made.study.verdict
    if as_json:
        show_json({"name": name, "verdict": verdict, "html": str(page), "csv": [*map(str, tables)]})
    else:
        print(printable("\n".join([verdict, *(f"Wrote {path}" for path in (page, *tables))])))
