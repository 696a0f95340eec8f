"""`paramtune align`"""

from typing import Annotated, Any

from typer import Argument

from paramtune.cli import options as o
from paramtune.cli.output import compile_notice, show_json
from paramtune.errors import InputError

Files = Annotated[
    list[str],
    Argument(metavar="FASTA", help="Two sequences, in one file or two.", show_default=False),
]


def align(
    files: Files,
    model: o.Model = None,
    mode: o.Mode = None,
    matrix: o.Matrix = None,
    param: o.Param = None,
    study: o.FromStudy = None,
    preset: o.Preset = None,
    profile: o.Profile = None,
    structure: o.Structure = None,
    structure_file: o.StructureFile = None,
    model_file: o.ModelFile = None,
    alphabet: o.Alphabet = None,
    storage: o.Storage = None,
    as_json: o.Json = False,
) -> None:
    """Align two sequences, or one to a profile."""
    settings = o.settings(locals())
    from paramtune.api.align import prepare
    from paramtune.reporting.alignment_text import alignment_dict, alignment_text

    aligner, a, b = prepare(*sequences_in(files, fewest=1 if profile else 2), **settings)
    with compile_notice():
        alignment = aligner.model.align(a, b, aligner.values)
    if as_json:
        show_json(alignment_dict(alignment) | aligner.describe())
    else:
        print(alignment_text(alignment, aligner))


def sequences_in(files: list[str], fewest: int = 2) -> list[Any]:
    from paramtune.formats.files import read_sequences

    sequences = [sequence for file in files for sequence in read_sequences(file)]
    if not fewest <= len(sequences) <= 2:
        raise InputError(
            f"an alignment takes two sequences, and there {'is' if len(sequences) == 1 else 'are'} "
            f"{len(sequences):,}",
            ", ".join(files),
        )
    return sequences
