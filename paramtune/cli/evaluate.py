"""`paramtune evaluate`"""

from typing import Annotated

from paramtune.cli import options as o
from paramtune.cli.output import show, working

Aligned = Annotated[
    str | None,
    o.option(metavar="FILE", help="Score this alignment, or a folder of them: Q and TC."),
]


def evaluate(
    references: o.References = None,
    demo: o.Demo = None,
    aligned: Aligned = None,
    model: o.Model = None,
    mode: o.Mode = None,
    matrix: o.Matrix = None,
    param: o.Param = None,
    study: o.FromStudy = None,
    preset: o.Preset = None,
    objective: o.Objective = None,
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
    as_json: o.Json = False,
) -> None:
    """Score a method, or any program's alignment, on references."""
    settings = o.settings(locals())
    with working("Evaluating"):
        from paramtune.api.evaluate import evaluate

        evaluation = evaluate(*references or (), **settings)
    show(evaluation, as_json=as_json)
