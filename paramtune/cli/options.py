"""The options that several commands share. None means that one was not given."""

from typing import Annotated, Any

from typer import Argument, Option

from paramtune.models.registry import BASELINE_MODEL, MODEL_NAMES

_NO_SETTINGS = ("references", "files", "as_json")


def option(*flags: str, help: str, metavar: str | None = None) -> Any:
    return Option(*flags, help=help, metavar=metavar, show_default=False)


def settings(arguments: dict[str, Any]) -> dict[str, Any]:
    """A command's given options, under the names that the Python interface has for them."""
    given = {k: v for k, v in arguments.items() if v is not None and k not in _NO_SETTINGS}
    if "structure_file" in given:
        given["structure"] = given.pop("structure_file")
    return {"params" if name == "param" else name: value for name, value in given.items()}


ALL_MODELS = ", ".join(MODEL_NAMES)
MODELS = ALL_MODELS.replace(BASELINE_MODEL, f"{BASELINE_MODEL} (default)", 1)

References = Annotated[
    list[str] | None,
    Argument(
        metavar="REFERENCES",
        help="Alignments or structures, or folders of them.",
        show_default=False,
    ),
]
Demo = Annotated[bool | None, option("--demo", help="Use simulated protein families.")]
Alphabet = Annotated[
    str | None, option(metavar="NAME", help="protein or nucleotide; guessed by default.")
]
PairsPerFamily = Annotated[
    int | None,
    option(metavar="N", help="Sample this many pairs; 0 takes all. Default: 50, or 600 in all."),
]
MinIdentity = Annotated[float | None, option(metavar="F", help="Leave out less identical pairs.")]
MaxIdentity = Annotated[float | None, option(metavar="F", help="Leave out more identical pairs.")]
AllColumns = Annotated[
    bool | None, option("--all-columns", help="Score every aligned residue, whatever its case.")
]
Seed = Annotated[int | None, option(metavar="N", help="For every random choice. Default: 0.")]
LeaveOneOut = Annotated[
    bool | None,
    option("--leave-one-out", help="Align each sequence to the profile of its family's others."),
]
Profile = Annotated[str | None, option(metavar="FILE", help="An alignment of the family.")]
Structure = Annotated[
    bool | None,
    option("--structure", help="Weight gaps by the secondary structure in the input."),
]
StructureFile = Annotated[
    str | None, option(metavar="FILE", help="Weight gaps by the secondary structure in this file.")
]

Model = Annotated[str | None, option(metavar="NAME", help=f"{MODELS}.")]
Mode = Annotated[
    str | None, option(metavar="NAME", help="global (default), local or global-local.")
]
Matrix = Annotated[
    str | None, option(metavar="NAME_OR_FILE", help="Such as BLOSUM62, PFASUM43 or GONNET/4.")
]
Param = Annotated[
    list[str] | None,
    option(metavar="NAME=VALUE", help="A gap of length k costs gap_open + k*gap_extend."),
]
ModelFile = Annotated[
    str | None, option(metavar="PATH", help="Trained weights, or the folder of HMMSTR's files.")
]
FromStudy = Annotated[str | None, option(metavar="NAME", help="Use a stored study's best values.")]
Preset = Annotated[str | None, option(metavar="NAME", help="close, distant or twilight.")]
Objective = Annotated[
    str | None,
    option(
        metavar="NAME",
        help="recall (default), precision, f1, exact, exact-subopt or fold-recognition.",
    ),
]

Jobs = Annotated[int | None, option(metavar="N", help="Cores to use. Default: all.")]
Scheduler = Annotated[str | None, option(metavar="ADDRESS", help="Run on this dask cluster.")]
Storage = Annotated[
    str | None,
    option(metavar="PATH_OR_URL", help="Default: $PARAMTUNE_STORAGE, or ./paramtune.journal."),
]
StudyName = Annotated[str, Argument(metavar="NAME", help="As `paramtune list` shows it.")]
Force = Annotated[bool, option("--force", help="Replace files that hold something else.")]
Json = Annotated[bool, option("--json", help="Print one JSON object.")]
