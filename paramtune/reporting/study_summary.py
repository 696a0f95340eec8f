"""A study in a few lines: what was found, then what to do next.

`study` is always what `Result.to_dict` gives.
"""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any

from paramtune.errors import InputError, printable
from paramtune.models.registry import FAMILY_MODEL
from paramtune.phrases import counted
from paramtune.programs.registry import tool_named
from paramtune.references.structures.files import is_structure_file
from paramtune.reporting.summary import (
    Row,
    data_rows,
    ranks_text,
    rows_as_html,
    rows_as_text,
    values_text,
)
from paramtune.tuning.judging.statistics import has_interval
from paramtune.tuning.judging.verdict import interval_text, objective_noun, signed, tuning_of
from paramtune.tuning.search.objectives import FOLD_RECOGNITION
from paramtune.tuning.storage.opening import DEFAULT_STORAGE

Study = Mapping[str, Any]


def summary_text(study: Study, *, verbose: bool = False) -> str:
    rows = [*brief_rows(study), *(detail_rows(study) if verbose else ())]
    return "\n\n".join(filter(None, [rows_as_text(rows), _table(study), _next_text(study)]))


def summary_html(study: Study) -> str:
    rest = "\n\n".join(filter(None, [_table(study), _next_text(study)]))
    return f"{rows_as_html(list(brief_rows(study)))}<pre>{escape(rest)}</pre>"


def brief_rows(study: Study) -> Iterator[Row]:
    yield "Verdict", study["verdict"]
    if held_out := study["held_out"]:
        figures = {"baseline": held_out["baseline"], "untuned": held_out["defaults"]}
        if figures["untuned"] in (None, figures["baseline"]):
            del figures["untuned"]
        yield "Held out", _figures(study, figures | {"tuned": held_out["tuned"]}, held_out["pairs"])
    else:
        yield _training_row(study)
        yield "Split", study["split"]["description"]
    yield "Best", f"{study['model']}, {study['mode']}: {values_text(study['best'])}"
    if (tool := tool_named(study["tool"])) and tool.heuristic:
        yield (
            "Caution",
            (
                f"These figures are for optimal alignments. `paramtune export --to {tool.name}` "
                f"runs {tool.name} itself on the held-out pairs, and states what it finds."
            ),
        )
    yield from data_rows(study["data"])
    yield from (
        ("Skipped", why if why.startswith(model) else f"{model}: {why}")
        for model, why in study["skipped"].items()
    )
    yield "Stored", f"{study['name']} in {study['storage']}"


def detail_rows(study: Study) -> Iterator[Row]:
    held_out = study["held_out"]
    if held_out:
        yield "Split", study["split"]["description"]
    yield from _search_rows(study)
    essentials = {name: study["baseline"][name] for name in ("matrix", "gap_open", "gap_extend")}
    yield "Baseline", f"affine: {values_text(essentials)}"
    if not held_out:
        return
    yield _training_row(study)
    yield "Gain", f"{_gain_text(held_out)} over {counted(held_out['groups'], 'group')}"
    yield from (("", f"{side}: {ranks_text(r)}") for side, r in held_out.get("ranks", {}).items())
    if "tuning_ci95" in held_out and held_out["defaults"] != held_out["baseline"]:
        yield "Tuning", _gain_text(tuning_of(held_out))
    if preset := study["preset"]:
        reached = f"{preset['name']} ({preset['matrix']}) reaches {preset['figure']:.3f}"
        yield (
            "Preset",
            f"{reached}; gain over it {_gain_text(preset | {'groups': held_out['groups']})}",
        )


def next_steps(study: Study) -> Iterator[tuple[str, str]]:
    """What to do, and the command for it."""
    if not study["finished"]:
        return
    sources, where = study["data"]["sources"], study["storage"]
    storage = [] if where == DEFAULT_STORAGE else ["--storage", where]
    name = ["--", study["name"]] if study["name"].startswith("-") else [study["name"]]
    yield "See the plots", shlex.join(["paramtune", "report", *storage, *name])
    if study["objective"] == FOLD_RECOGNITION:
        return
    if len(study["models"]) == 1 and (sources or study["data"]["simulated"]):
        given = sources if 0 < len(sources) <= 3 else ["REFERENCES"] if sources else ["--demo"]
        yield (
            f"Compare all methods{_hint(study)}",
            shlex.join(["paramtune", "study", *given, "--model", "all"]),
        )
    is_one = len(sources) == study["data"]["families"] == 1 and _can_be_aligned(Path(sources[0]))
    family = sources[0] if is_one else "family.fasta"
    command = shlex.join(["paramtune", "align", family, "--study", study["name"], *storage])
    yield f"Align the family with {study['model']}", command
    if outside := next((method for method in study["methods"] if "command" in method), None):
        export = shlex.join(["paramtune", "export", "--to", outside["model"], *storage, *name])
        what = f"The best outside program on the training side is {outside['model']}"
        if outside["model"] == study["model"]:
            what = f"Or run {study['model']} yourself"
        yield what, outside["command"] or export


def _can_be_aligned(source: Path) -> bool:
    with suppress(OSError, InputError):
        return source.is_file() or any(map(is_structure_file, source.glob("*")))
    return False


def _next_text(study: Study) -> str:
    """Commands are never wrapped, so that they can be copied."""
    return "\n".join(f"{printable(what)}:\n  {printable(how)}" for what, how in next_steps(study))


def _hint(study: Study) -> str:
    if not (family := study["family"]):
        is_new = study["data"]["families"] == 1 and study["model"] != FAMILY_MODEL
        return f" (--model {FAMILY_MODEL} learns from this family's alignment)" * is_new
    if family["figure"] <= family["baseline"]:
        return ""
    pairs = counted(family["pairs"], "held-out pair" if family["held_out"] else "left-out pair")
    seen = ", some of which it was trained on" if family["overlap"] else ""
    gain = signed(family["figure"] - family["baseline"])
    return f" (--model {family['model']} untuned gains {gain} points on {pairs}{seen})"


def _table(study: Study) -> str:
    """The methods in the order of the training side."""
    methods = study["methods"]
    if len(methods) < 2:
        return ""
    names = [printable(method["model"]) + "*" * bool(method["overlap"]) for method in methods]
    width, keys = (
        max(map(len, [*names, "Method"])),
        ("train_defaults", "train", "held_out_defaults", "held_out"),
    )
    lines = [
        f"{'':{width}}  {'Training':^16}  {'Held out':^16}".rstrip(),
        f"{'Method':{width}}" + "  untuned    tuned" * 2 + "  Seconds",
    ]
    for name, method in zip(names, methods, strict=True):
        cells = [_cell(method[key], 3) for key in keys] + [_cell(method["seconds"], 2)]
        lines.append(f"{name:{width}}{''.join(cells)}")
    lines.append("Ranked on the training side. Seconds are for aligning the held-out side.")
    if any(method["model"] == FAMILY_MODEL for method in methods):
        lines.append(f"Only {FAMILY_MODEL} aligns with the help of the family's known alignment.")
    if any(method["overlap"] for method in methods):
        lines.append("* Its weights were trained on some of these sequences, which may flatter it.")
    return "\n".join(lines)


def _cell(value: float | None, decimals: int) -> str:
    return ("-" if value is None else f"{value:.{decimals}f}").rjust(9)


def _figures(study: Study, figures: Mapping[str, float], count: int) -> str:
    items = counted(count, "probe" if study["objective"] == FOLD_RECOGNITION else "pair")
    listed = ", ".join(f"{name} {figure:.3f}" for name, figure in figures.items())
    return f"{objective_noun(study['objective'])} on {items}: {listed}"


def _training_row(study: Study) -> Row:
    train = study["train"]
    if train["pairs"] is None:
        return "Training", f"{objective_noun(study['objective'])} {train['tuned']:.3f} so far"
    return "Training", _figures(study, {k: train[k] for k in ("baseline", "tuned")}, train["pairs"])


def _search_rows(study: Study) -> Iterator[Row]:
    models, pruned = study["models"], study["pruned"]
    text = f"{counted(study['trials'], 'trial')} by {', '.join({m['sampler']: 0 for m in models})}"
    if pruned:
        text += f" ({pruned:,} pruned early)"
    if study["failed"]:
        text += f" ({study['failed']:,} failed)"
    if pull := next(m["pull"] for m in models if m["model"] == study["model"]):
        text += f", pulled toward {pull['toward']} with weight {pull['weight']:.2g}"
    yield "Search", text
    for model in models if len(models) > 1 else ():
        tuned = values_text({name: model["best"][name] for name in model["searched"]})
        yield "", f"{model['model']}, {counted(model['trials'], 'trial')}: {tuned or 'defaults'}"


def _gain_text(comparison: Mapping[str, Any]) -> str:
    text = f"{signed(comparison['gain'])} points"
    if not has_interval(comparison):
        return text
    return f"{text} ({interval_text(comparison)}, p = {comparison['p_value']:.2g})"
