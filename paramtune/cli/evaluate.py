"""`paramtune evaluate`"""

from paramtune.cli import options as o
from paramtune.cli.output import compile_notice, show


def evaluate(
    references: o.References = None,
    demo: o.Demo = None,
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
    """Score one parameter set on references."""
    settings = o.settings(locals())
    from paramtune.api import evaluate as evaluation

    with compile_notice():
        show(evaluation.evaluate(*references or (), **settings), as_json=as_json)
