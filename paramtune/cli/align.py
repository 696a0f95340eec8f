"""`paramtune align`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from paramtune.cli import options as o
from paramtune.cli.options import option
from paramtune.cli.output import progress_bar, show_json, tell, working
from paramtune.errors import InputError
from paramtune.phrases import counted

if TYPE_CHECKING:
    from paramtune.api.aligning.aligned import FamilyAlignment

_FOR_OUTPUT = ("add_to", "output", "format", "drop_below", "mask_below", "force", "study", "preset")
_SHORTEST_IN_LOWER_CASE = 20

Files = Annotated[
    list[str],
    Argument(
        metavar="FASTA",
        help="Files of sequences, - for standard input, or the letters themselves.",
        show_default=False,
    ),
]
Model = Annotated[
    str | None,
    option(metavar="NAME", help=f"{o.ALL_MODELS}. Default: consistency, or affine for a pair."),
]
AddTo = Annotated[
    str | None, option(metavar="FILE", help="Add them to this alignment, and keep its columns.")
]
Output = Annotated[
    str | None, option("--output", "-o", metavar="FILE", help="Default: standard output.")
]
Format = Annotated[
    str | None,
    option(metavar="NAME", help="fasta, clustal, stockholm, a2m or phylip. Default: by suffix."),
]
DropBelow = Annotated[
    float | None, Option(min=0, max=1, metavar="F", help="Drop the columns of lower confidence.")
]
MaskBelow = Annotated[
    float | None, Option(min=0, max=1, metavar="F", help="Write X or N in such columns.")
]


def align(
    files: Files,
    add_to: AddTo = None,
    output: Output = None,
    format: Format = None,
    drop_below: DropBelow = None,
    mask_below: MaskBelow = None,
    study: o.FromStudy = None,
    preset: o.Preset = None,
    model: Model = None,
    mode: o.Mode = None,
    matrix: o.Matrix = None,
    param: o.Param = None,
    profile: o.Profile = None,
    structure: o.Structure = None,
    structure_file: o.StructureFile = None,
    model_file: o.ModelFile = None,
    alphabet: o.Alphabet = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    storage: o.Storage = None,
    force: o.Force = False,
    as_json: o.Json = False,
) -> None:
    """Align a family or a pair, or add sequences to an alignment.

    Three or more sequences give aligned FASTA. A pair is drawn, unless a file or format is named.
    """
    settings = {k: v for k, v in o.settings(locals()).items() if k not in _FOR_OUTPUT}
    path = None if output in (None, "-", "/dev/stdout") else Path(str(output)).expanduser()
    with working("Aligning"):
        from paramtune.reporting.alignment_text import alignment_dict, alignment_text

        _check_output(path, format, [*files, add_to, profile], force=force)
        sequences = sequences_in(files)
        if add_to is not None or len(sequences) > 2:
            from paramtune.api.aligning.family import aligned_family

            with progress_bar("Aligning") as progress:
                known = add_to if add_to in (None, "-") else Path(str(add_to))
                aligner, family = aligned_family(
                    sequences, known, progress, study, preset, settings
                )
            pair = None
        else:
            from paramtune.api.aligning.pair import aligned_pair

            check_count(sequences, files, fewest=1 if profile else 2)
            aligner, pair = aligned_pair(sequences, study, preset, settings)
            family = pair.to_family()
    if mask_below is not None:
        family = family.mask_below(mask_below)
    if drop_below is not None:
        family = family.drop_below(drop_below)
    if path:
        family.write(path, format, force=force)
    if as_json:
        rows = {"names": family.names, "rows": family.rows}
        show_json((alignment_dict(pair) | rows if pair else family.to_dict()) | aligner.describe())
    elif pair and (output, format, drop_below, mask_below) == (None,) * 4:
        print(alignment_text(pair, aligner))
    else:
        if not path:
            print(family.to_text(format), end="", flush=True)
        tell(_account(family, aligner.model.name) + (f" Wrote {path}" if path else ""))


def sequences_in(arguments: list[str]) -> list[Any]:
    """A short word in lower case is more likely a mistyped file than a protein."""
    from paramtune.references.structures.sequences import sequences_from

    def is_word(text: str) -> bool:
        return len(text) < _SHORTEST_IN_LOWER_CASE and bool(
            set(text) - set(f"{text.upper()}acgtun")
        )

    return sequences_from([Path(each) if is_word(each) else each for each in arguments])


def check_count(sequences: list[Any], files: list[str], fewest: int = 2) -> None:
    if not fewest <= len(sequences) <= 2:
        verb = "is" if len(sequences) == 1 else "are"
        cause = f"an alignment takes two sequences, and there {verb} {len(sequences):,}"
        raise InputError(cause, ", ".join(files))


def _check_output(
    path: Path | None, format: str | None, inputs: list[str | None], *, force: bool
) -> None:
    from paramtune.formats.writers.files import check_destination, format_of

    format_of(path, format)
    if path:
        check_destination(path, format, force=force)
        if not force and path.resolve() in {Path(each).resolve() for each in inputs if each}:
            raise InputError(
                "this is an input; choose another file, or replace it with --force", path
            )


def _account(family: "FamilyAlignment", model: str) -> str:
    size = f"{counted(len(family.rows), 'sequence')} in {counted(len(family.rows[0]), 'column')}"
    says_more = family.method not in ("", f"the program {model}")
    text = f"Aligned {size} with {model}" + (f", from {family.method}." if says_more else ".")
    if family.confidence is None:
        return text
    return f"{text} Confidence is 0.9 or more in {(family.confidence >= 0.9).sum():,} of them."
