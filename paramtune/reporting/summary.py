"""A study in a few labelled lines, for the terminal, notebooks and reports."""

import shutil
import sys
from collections.abc import Iterator, Mapping
from html import escape
from pathlib import Path
from textwrap import TextWrapper
from typing import Any

from paramtune.errors import printable
from paramtune.phrases import counted
from paramtune.tuning.judging.verdict import objective_noun
from paramtune.tuning.search.objectives import FOLD_RECOGNITION

Row = tuple[str, str]

_SOURCES_SHOWN = 3
_LABEL_WIDTH = 10
_UNWRAPPED = 100_000


def summary_rows(study: Mapping[str, Any]) -> list[Row]:
    """`study` is what `Result.to_dict` gives. A row that continues another has no label."""
    return [
        *data_rows(study["data"]),
        ("Split", study["split"]["description"]),
        *_search_rows(study),
        ("Best", f"{study['model']}, {study['mode']}: {values_text(study['best'])}"),
        ("Baseline", values_text(_essentials(study["baseline"]))),
        *_figure_rows(study),
        ("Verdict", study["verdict"]),
        *_family_rows(study),
        ("Stored", f"{study['name']} in {study['storage']}"),
    ]


def rows_as_text(rows: list[Row]) -> str:
    """Wrapped to the terminal if there is one, and otherwise one line to a row."""
    width = shutil.get_terminal_size((_UNWRAPPED, 0)).columns if sys.stdout.isatty() else _UNWRAPPED
    wrapper = TextWrapper(max(width, 40), break_long_words=False, break_on_hyphens=False)
    wrapper.subsequent_indent = " " * _LABEL_WIDTH
    return "\n".join(
        wrapper.fill(f"{label:<{_LABEL_WIDTH}}{printable(text)}") for label, text in rows
    )


def rows_as_html(rows: list[Row]) -> str:
    cell = 'style="text-align: left; vertical-align: top"'
    lines = (f"<tr><th {cell}>{escape(k)}</th><td {cell}>{escape(v)}</td></tr>" for k, v in rows)
    return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(lines)}</table>'


def data_rows(data: Mapping[str, Any]) -> Iterator[Row]:
    names = [Path(source).name or source for source in data["sources"]]
    if len(names) > _SOURCES_SHOWN:
        names[_SOURCES_SHOWN:] = [f"{len(names) - _SOURCES_SHOWN:,} more"]
    origin = f" from {', '.join(names)}" if names else ""
    kind = ("simulated " if data["simulated"] else "") + data["alphabet"]
    if "probes" in data:
        probes, folds = counted(data["probes"], f"{kind} probe"), counted(data["folds"], "fold")
        yield "Read", f"{probes} and {folds}{origin}"
    else:
        cap, low, high = data["pairs_per_family"], data["min_identity"], data["max_identity"]
        limits = f"at most {cap:,} a family" if cap else "all pairs"
        if (low, high) != (0, 1):
            limits += f", identity {low:g} to {high:g}"
        pairs, families = (
            counted(data["pairs"], f"{kind} pair"),
            counted(data["families"], "family"),
        )
        yield "Read", f"{pairs} in {families}{origin} ({limits})"
    yield from (("", note) for note in data["notes"])


def values_text(values: Mapping[str, Any]) -> str:
    return " ".join(
        f"{k}={v if isinstance(v, str) else format(v, '.10g')}" for k, v in values.items()
    )


def ranks_text(ranks: Mapping[str, int]) -> str:
    return ", ".join(f"rank {label}: {count}" for label, count in ranks.items())


def _essentials(baseline: Mapping[str, Any]) -> dict[str, Any]:
    return {name: baseline[name] for name in ("matrix", "gap_open", "gap_extend")}


def _search_rows(study: Mapping[str, Any]) -> Iterator[Row]:
    models, pruned = study["models"], study["pruned"]
    text = f"{counted(study['trials'], 'trial')} by {', '.join({m['sampler']: 0 for m in models})}"
    if pruned:
        text += f" ({pruned:,} pruned early)"
    if pull := next(m["pull"] for m in models if m["model"] == study["model"]):
        text += f", pulled toward {pull['toward']} with weight {pull['weight']:.2g}"
    yield "Search", text
    if len(models) > 1:
        for place, model in enumerate(models):
            tuned = values_text({name: model["best"][name] for name in model["searched"]})
            yield (
                "" if place else "Models",
                f"{model['model']} trains to {model['train']:.4f} {tuned}",
            )


def _figure_rows(study: Mapping[str, Any]) -> Iterator[Row]:
    noun = objective_noun(study["objective"])
    item = "probe" if study["objective"] == FOLD_RECOGNITION else "pair"

    def figures(side: Mapping[str, Any]) -> str:
        text = f"{noun} {side['tuned']:.4f}"
        if side["pairs"] is None:
            return f"{text} so far"
        return f"{text}, baseline {side['baseline']:.4f}, on {counted(side['pairs'], item)}"

    yield "Training", figures(study["train"])
    if held_out := study["held_out"]:
        yield "Held out", f"{figures(held_out)} in {counted(held_out['groups'], 'group')}"
        for side, ranks in held_out.get("ranks", {}).items():
            yield "", f"{side}: {ranks_text(ranks)}"
        yield "Gain", _gain_text(held_out)
    if preset := study["preset"]:
        reached = f"{preset['name']} ({preset['matrix']}) reaches {preset['figure']:.4f}"
        yield "Preset", f"{reached}; gain over it {_gain_text(preset)}"


def _gain_text(comparison: Mapping[str, Any]) -> str:
    low, high = (100 * end for end in comparison["ci95"])
    return (
        f"{100 * comparison['gain']:+.2f} points "
        f"(95% interval {low:+.2f} to {high:+.2f}, p = {comparison['p_value']:.2g})"
    )


def _family_rows(study: Mapping[str, Any]) -> Iterator[Row]:
    if not (family := study["family"]):
        return
    pairs = counted(family["pairs"], "held-out pair" if family["held_out"] else "left-out pair")
    text = (
        f"--model {family['model']}, which learns from the family's alignment, reaches "
        f"{objective_noun(study['objective'])} {family['figure']:.4f} untuned "
        f"({100 * (family['figure'] - family['baseline']):+.1f} points over the baseline, {pairs})."
    )
    if family["overlap"]:
        text += f" Its network was trained on sequences of {family['overlap']:,} of them."
    yield "Hint", text
