"""`paramtune report`"""

from typing import Any

import paramtune
from paramtune.cli import options as o
from paramtune.cli.options import command, option
from paramtune.cli.output import show
from paramtune.stages import stage


@command(
    o.STUDY_NAME,
    o.STORAGE,
    option("--output -o FILE", "Default: NAME.html."),
    option("--csv FOLDER", "Also write the trials, pairs and families there."),
    option("--tolerance F", "How far below the best a trial is near-best. Default: 0.005.", float),
    o.FORCE,
)
def report(name: str, as_json: bool, force: bool = False, **options: Any) -> None:
    """Write a stored study as one HTML page that works offline."""
    output, csv = options.pop("output", None), options.pop("csv", None)
    with stage("Drawing the report"):
        made = paramtune.report(name, **options)
        page = made.write(output, force=force)
        tables = [] if csv is None else made.write_csv(csv, force=force)
    verdict = made.study.verdict
    if as_json:
        show({"name": name, "verdict": verdict, "html": str(page), "csv": [*map(str, tables)]})
    else:
        show("\n".join([verdict, *(f"Wrote {path}" for path in (page, *tables))]))
