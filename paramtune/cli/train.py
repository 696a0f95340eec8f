"""`paramtune train`"""

from typing import Annotated

from paramtune.cli import options as o
from paramtune.cli.options import option
from paramtune.cli.output import progress_bar, show_json, working
from paramtune.errors import printable

Model = Annotated[str | None, option(metavar="NAME", help="context (default), hmmsum or pair-hmm.")]
Output = Annotated[
    str | None, option("--output", "-o", metavar="FILE", help="The model file to write.")
]
Adapt = Annotated[
    bool | None, option("--adapt", help="Start from the bundled weights, or from --model-file.")
]
Unaligned = Annotated[
    bool | None, option("--unaligned", help="The files hold unaligned sequences.")
]
Structures = Annotated[
    str | None, option(metavar="FILE", help="Further sequences with secondary structure.")
]
Options = Annotated[
    list[str] | None,
    option("--set", metavar="NAME=VALUE", help="A setting of the model's training."),
]


def train(
    references: o.References = None,
    demo: o.Demo = None,
    model: Model = None,
    output: Output = None,
    adapt: Adapt = None,
    unaligned: Unaligned = None,
    structures: Structures = None,
    options: Options = None,
    model_file: o.ModelFile = None,
    mode: o.Mode = None,
    pairs_per_family: o.PairsPerFamily = None,
    min_identity: o.MinIdentity = None,
    max_identity: o.MaxIdentity = None,
    alphabet: o.Alphabet = None,
    all_columns: o.AllColumns = None,
    seed: o.Seed = None,
    jobs: o.Jobs = None,
    as_json: o.Json = False,
) -> None:
    """Train a model's weights, or estimate its parameters."""
    settings = o.settings(locals())
    from paramtune.api import train as training

    with working("Training"), progress_bar("Steps") as progress:
        account = training.train(*references or (), progress=progress, **settings)
    if as_json:
        show_json(account)
        return
    print(printable(account.pop("summary")))
    for name, value in account.items():
        print(
            printable(
                f"  {name}: {value:.6g}" if isinstance(value, float) else f"  {name}: {value}"
            )
        )
