"""`paramtune subopt`"""

from dataclasses import fields
from typing import Annotated

from typer import Option

from paramtune.cli import options as o
from paramtune.cli.align import Files, check_count, sequences_in
from paramtune.cli.options import option
from paramtune.cli.output import show_json, working

Model = Annotated[str | None, option(metavar="NAME", help="affine (default) or posterior.")]
Start = Annotated[
    str | None,
    option(metavar="FROM", help="optimal (default), empty, or a file with an alignment."),
]
MaxDistance = Annotated[
    int | None, option(metavar="K", help="How far from the start to search. Default: 100.")
]
Temperature = Annotated[
    float | None,
    option(metavar="T", help="An alignment weighs exp(score/T). Default: the matrix's scale."),
]
Distance = Annotated[
    list[int] | None, option(metavar="K", help="Show the best alignment at this distance; repeat.")
]
Ties = Annotated[
    int | None,
    Option(min=1, max=10_000, metavar="N", help="Show up to N alignments that tie at a distance."),
]
Sample = Annotated[int | None, option(metavar="N", help="Draw N alignments by their weight.")]
Zuker = Annotated[int | None, option(metavar="N", help="List up to N of Zuker's suboptimals.")]
Margin = Annotated[
    float | None, option(metavar="SCORE", help="List Zuker's suboptimals this near the optimum.")
]
Robustness = Annotated[
    bool | None, option("--robustness", help="Show how sure each pair of the start is.")
]
Entropy = Annotated[
    bool | None, option("--entropy", help="Show position entropy and diversity by three methods.")
]
Reference = Annotated[
    str | None, option(metavar="FILE", help="Correlate the entropy with this file's core blocks.")
]
SetSize = Annotated[
    int | None, option(metavar="N", help="Alignments behind each entropy. Default: 111.")
]


def subopt(
    files: Files,
    start: Start = None,
    max_distance: MaxDistance = None,
    distance: Distance = None,
    ties: Ties = None,
    sample: Sample = None,
    zuker: Zuker = None,
    margin: Margin = None,
    robustness: Robustness = None,
    entropy: Entropy = None,
    reference: Reference = None,
    set_size: SetSize = None,
    seed: o.Seed = None,
    temperature: Temperature = None,
    model: Model = None,
    mode: o.Mode = None,
    matrix: o.Matrix = None,
    param: o.Param = None,
    study: o.FromStudy = None,
    preset: o.Preset = None,
    alphabet: o.Alphabet = None,
    storage: o.Storage = None,
    as_json: o.Json = False,
) -> None:
    """List the suboptimal alignments of two sequences.

    Shows the best alignment at each distance from a starting one, and that distance's share of
    the partition function Z. The distance counts the residue pairs that only one of them has.
    """
    settings = o.settings(locals())
    from paramtune.api import subopt as suboptimal
    from paramtune.reporting.suboptimal import Listing

    parts = {
        part.name: settings.pop(part.name) for part in fields(Listing) if part.name in settings
    }
    settings.setdefault("max_distance", max([suboptimal.DEFAULT_MAX_DISTANCE, *(distance or [])]))
    with working("Aligning"):
        check_count(sequences := sequences_in(files), files)
        listing = Listing(suboptimal.subopt(*sequences, **settings), **parts)
        shown = listing.to_dict() if as_json else str(listing)
    (show_json if as_json else print)(shown)
