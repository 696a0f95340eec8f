"""`paramtune export`"""

import sys
from typing import Annotated

from paramtune.cli import options as o
from paramtune.cli.options import option
from paramtune.cli.output import show_json, tell, working
from paramtune.errors import printable
from paramtune.programs.registry import JSON, PROGRAM_NAMES, TOOL_NAMES

To = Annotated[
    str,
    option(
        metavar="TOOL",
        help=f"{', '.join(TOOL_NAMES + PROGRAM_NAMES)} or {JSON}; or reference, if it is inferred.",
    ),
]
Output = Annotated[
    str | None, option("--output", "-o", metavar="FILE", help="Default: standard output.")
]
References = Annotated[
    list[str] | None, option(metavar="PATH", help="The study's references, if they have moved.")
]
Test = Annotated[list[str] | None, option(metavar="PATH", help="Its test set, if that has moved.")]


def export(
    name: o.StudyName,
    to: To,
    storage: o.Storage = None,
    output: Output = None,
    force: o.Force = False,
    references: References = None,
    test: Test = None,
    jobs: o.Jobs = None,
    as_json: o.Json = False,
) -> None:
    """Print a study's values as code or a command for another aligner.

    If the tool cannot take them, it gets the best that it can take, and the cost is stated.
    """
    with working("Exporting"):
        from paramtune.api.export import export

        made = export(
            name,
            to=to,
            storage=storage,
            output=output,
            force=force,
            references=references,
            test=test,
            jobs=jobs,
        )
    if as_json:
        show_json(made.to_dict())
    elif output is None:
        print(made.text, end="")
    elif made.notes:
        print(printable("\n".join(made.notes)))
    if not (made.exact or as_json or output or sys.stdout.isatty()):
        tell(
            f"{made.tool} cannot take the study's values; the export's comments say what it costs."
        )
    for path in made.files:
        tell(f"Wrote {path}")
