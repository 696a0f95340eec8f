"""`paramtune study`"""

from typing import Annotated

import typer

from paramtune.cli import options as o
from paramtune.cli.options import option
from paramtune.cli.output import progress_bar, show_json, tell, working

Config = Annotated[str | None, option(metavar="FILE", help="Read the settings from a TOML file.")]
Unaligned = Annotated[
    bool | None, option("--unaligned", help="Ignore any gaps, and infer a reference.")
]
Models = Annotated[
    list[str] | None,
    option(metavar="NAME", help=f"{o.MODELS}. Repeat to compare, or give all to rank them."),
]
Matrices = Annotated[
    list[str] | None,
    option(
        metavar="NAME_OR_FILE",
        help="Such as BLOSUM62 or GONNET/4; learn fits one. Repeat to search several.",
    ),
]
Params = Annotated[
    list[str] | None,
    option(
        metavar="NAME=SPEC",
        help="Fix a parameter (VALUE) or search it (LOW:HIGH[:STEP] or A,B,C). "
        "A gap of length k costs gap_open + k*gap_extend.",
    ),
]
Tool = Annotated[str | None, option("--for", metavar="TOOL", help="Search only what it accepts.")]
Sampler = Annotated[
    str | None, option(metavar="NAME", help="auto (default), grid, tpe, cmaes or random.")
]
Trials = Annotated[int | None, option(metavar="N", help="For each model, counting earlier runs.")]
Pull = Annotated[
    bool | None, option("--pull/--no-pull", help="Shrink toward general values. Default: on.")
]
Race = Annotated[
    bool | None,
    option("--race/--no-race", help="Prune hopeless trials early. Default: on, except for grids."),
]
Holdout = Annotated[
    float | None,
    option(metavar="F", help="Share to hold out. Default: 0.25, or 3 folds if that is too little."),
]
Test = Annotated[list[str] | None, option(metavar="PATH", help="Hold out these references.")]
Folds = Annotated[int | None, option(metavar="K", help="Cross-validate in K folds.")]
Name = Annotated[
    str | None, option(metavar="NAME", help="Default: made from the data and the settings.")
]
Verbose = Annotated[
    bool, option("--verbose", help="Also show the split, the search and the tests.")
]


def study(
    references: o.References = None,
    demo: o.Demo = None,
    unaligned: Unaligned = None,
    config: Config = None,
    model: Models = None,
    mode: o.Mode = None,
    matrix: Matrices = None,
    param: Params = None,
    tool: Tool = None,
    sampler: Sampler = None,
    trials: Trials = None,
    objective: o.Objective = None,
    pull: Pull = None,
    race: Race = None,
    holdout: Holdout = None,
    test: Test = None,
    folds: Folds = None,
    pairs_per_family: o.PairsPerFamily = None,
    min_identity: o.MinIdentity = None,
    max_identity: o.MaxIdentity = None,
    alphabet: o.Alphabet = None,
    all_columns: o.AllColumns = None,
    leave_one_out: o.LeaveOneOut = None,
    profile: o.Profile = None,
    structure: o.Structure = None,
    structure_file: o.StructureFile = None,
    model_file: o.ModelFile = None,
    seed: o.Seed = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    storage: o.Storage = None,
    name: Name = None,
    verbose: Verbose = False,
    as_json: o.Json = False,
) -> None:
    """Tune parameters and test them on held-out pairs.

    Unaligned sequences get an inferred reference. The same command again resumes the study.
    """
    settings = o.settings(locals())
    settings.pop("verbose", None)
    with working("Studying"), progress_bar("Trials") as progress:
        from paramtune.api.study import StudyInterrupted, study

        try:
            result, is_whole = study(*references or (), progress=progress, **settings), True
        except StudyInterrupted as interruption:
            result, is_whole = interruption.study, False
    if not is_whole:
        tell("Interrupted; this is the best so far.")
    if as_json:
        show_json(result.to_dict())
    else:
        print(result.summary(verbose=verbose))
    if not is_whole:
        raise typer.Exit(1)
