"""Studies for the tests of reports."""

from dataclasses import replace

import paramtune
from paramtune.api.study import result_of
from paramtune.tuning.result import Result
from paramtune.tuning.search.trial import Trial

GRID = {"gap_open": (2, 20, 3), "gap_extend": (0, 2, 0.5)}
AWKWARD_NAMES = [
    "<script>window.ran=1</script>",
    '"><img src=x onerror=window.ran=1>',
    "$x$",
    r"$\nonsense{$",
    "=cmd()",
    "../x",
    "蛋白質é",
    "{{7*7}}",
]


def run_study(folder, *references, **settings):
    return paramtune.study(*references, **{"storage": folder / "store", "jobs": 1, **settings})


def made_up(study, searched, trials, sampler="grid"):
    """An unfinished study of another space; a trial is its values, its figure and its pruning."""
    model = result_of(study).record.models["affine"] | {
        "searched": searched,
        "sampler": sampler,
    }
    record = replace(result_of(study).record, models={"affine": model})
    made = [
        Trial("affine", dict(zip(searched, values, strict=True)), raw, raw, *pruned)
        for values, raw, *pruned in trials
    ]
    return paramtune.Study(Result("made-up", "nowhere", record, made, {}))


def steps(low, high, step):
    return {"low": low, "high": high, "step": step}
