"""The plots of a study: its search, its methods, a learned matrix and its held-out pairs."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from paramtune.arrays import Floats, Integers
from paramtune.reporting.report import figures as f
from paramtune.scoring.matrix import Matrix
from paramtune.sequences.sequence import Alphabet, encode
from paramtune.tuning.search.trial import Trial

MOST_NAMED_FAMILIES = 30

_HEIGHT = 3.4
# The worst trials would squash all others.
_SHARE_BELOW_HISTORY = 0.05
_DEEPEST_HISTORY = 0.2
_BINS_EACH_WAY = 15
_PRUNED = "#b4bdc6"
# Similar letters are neighbours.
_ORDER: dict[Alphabet, str] = {"protein": "CSTAGPDEQNHRKMILVWYF", "nucleotide": "AGCT"}


def history(trials: dict[str, list[Trial]], noun: str, baseline: float | None) -> f.Plot:
    """`trials` is by model."""
    axes = f.new_plot(_HEIGHT)
    everything = np.array([trial.raw for own in trials.values() for trial in own])
    is_dense = len(everything) > f.MOST_VECTOR_MARKS
    dots: dict[str, Any] = {"s": 4 if is_dense else 10, "linewidths": 0, "rasterized": is_dense}
    poor = np.quantile(everything, _SHARE_BELOW_HISTORY, method="lower")
    handles, shown = [], [max(poor, everything.max() - _DEEPEST_HISTORY)]
    for place, (model, own) in enumerate(trials.items()):
        colour = f.MODEL_COLOURS[place % len(f.MODEL_COLOURS)]
        numbers, leading = np.arange(len(own)) + 1, _leading_accuracy(own)
        colours = [_PRUNED if trial.pruned else colour for trial in own]
        axes.scatter(numbers, [trial.raw for trial in own], c=colours, alpha=0.55, **dots)
        name = f.label(model) if len(trials) > 1 else "leader"
        handles += axes.step(numbers, leading, where="post", color=colour, label=name)
        shown.append(leading[-1])
    if baseline is not None:
        handles.append(axes.axhline(baseline, color=f.BASELINE, linestyle="--", label="baseline"))
        shown.append(baseline)
    if any(trial.pruned for own in trials.values() for trial in own):
        handles.append(Line2D([], [], color=_PRUNED, marker=".", linestyle="none", label="pruned"))
    low, high = min(shown), max(everything.max(), *shown)
    margin = 0.05 * (high - low) or 0.01
    axes.set_ylim(low - margin, high + margin)
    hidden = int((everything < low - margin).sum())
    axes.set_xlabel("trial" + (f" ({hidden:,} below the plot)" if hidden else ""))
    axes.set_ylabel(f"training {noun}")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    f.legend_above(axes, handles)
    return f.figure_of(axes)


def importance(shares: pd.DataFrame) -> f.Plot:
    axes = _named_rows(shares["parameter"], least_height=2.0)
    bars = axes.barh(range(len(shares)), shares["importance"], height=0.62, color=f.TUNED)
    axes.bar_label(bars, fmt="{:.0%}", padding=3, fontsize=9)
    axes.set_xlim(0, 1.15 * shares["importance"].max())
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set_xlabel("share of importance")
    return f.figure_of(axes)


def families(means: pd.DataFrame, pairs: pd.DataFrame, noun: str, kind: str) -> f.Plot:
    """One family's pairs as a histogram; a few families as named bars; many as a sorted curve."""
    gains, measure = 100 * means["gain"].to_numpy(), f"held-out gain in {noun}, points"
    if len(means) == 1:
        return _histogram(100 * pairs["gain"].to_numpy(), measure)
    if len(means) > MOST_NAMED_FAMILIES:
        axes, edges = f.new_plot(_HEIGHT), np.arange(len(means) + 1)
        axes.stairs(gains.clip(min=0), edges, fill=True, color=f.TUNED)
        axes.stairs(gains.clip(max=0), edges, fill=True, color=f.BASELINE)
        axes.axhline(0, color=f.INK, linewidth=0.8)
        axes.set(xlabel=f"{kind}, from most helped to most hurt", ylabel=measure)
        return f.figure_of(axes)
    axes = _named_rows(means["family"], least_height=1.8)
    colours = np.where(gains < 0, f.BASELINE, f.TUNED)
    handles: list[Any] = [axes.barh(range(len(means)), gains, height=0.7, color=colours)]
    if len(pairs) > len(means):
        handles[0].set_label("mean")
        rows = pd.Index(means["family"]).get_indexer(pd.Index(pairs["family"]))
        f.legend_above(axes, [*handles, _pair_dots(axes, 100 * pairs["gain"], rows, f.INK)])
    axes.axvline(0, color=f.INK, linewidth=0.8)
    axes.set_xlabel(measure)
    return f.figure_of(axes)


def identity(bands: pd.DataFrame, pairs: pd.DataFrame, noun: str) -> f.Plot:
    axes = f.new_plot(_HEIGHT)
    axes.axhline(0, color=f.INK, linewidth=0.8)
    dots = _pair_dots(axes, pairs["identity"], 100 * pairs["gain"], f.MUTED)
    spans = 100 * bands["gain"], bands["low"], bands["high"]
    means = axes.hlines(*spans, f.TUNED, linewidth=3, label="band's mean")
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel="identity of the pair", ylabel=f"held-out gain in {noun}, points")
    f.legend_above(axes, [means, dots])
    return f.figure_of(axes)


def example(stored: dict[str, Any], name_a: str) -> f.Plot:
    """Each alignment's diagonal along `a`; a slip of one residue would vanish in a dot plot."""
    axes = f.new_plot(3.0, (0.15, 0.29, 0.83, 0.61))
    lines = {
        "reference": ("reference", f.FAINT, 8),
        "core": ("its core", "#a9b3bd", 8),
        "baseline": ("baseline", f.BASELINE, 4),
        "tuned": ("tuned", f.TUNED, 1.6),
    }
    for key, (name, colour, width) in lines.items():
        starts, ends, shifts = diagonal_runs(np.array(stored[key]))
        axes.hlines(shifts, starts + 0.5, ends + 0.5, colour, linewidth=width, label=name)
    axes.margins(0.01, 0.08)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
    axes.set_ylabel("partner's offset")
    f.legend_above(axes)
    _found_strips(axes, stored).set_xlabel(f"position in {f.label(name_a, 30)}", **f.LITERAL)
    return f.figure_of(axes)


def diagonal_runs(partner: Integers) -> tuple[Integers, ...]:
    """For each gapless run of pairs: its start in `a`, its end (excluded), and `b` less `a`."""
    paired = partner >= 0
    joined = paired[:-1] & (np.diff(partner) == 1)
    starts = np.flatnonzero(paired & ~np.append(False, joined))
    ends = np.flatnonzero(paired & ~np.append(joined, False)) + 1
    return starts, ends, partner[starts] - starts


def methods(table: pd.DataFrame, noun: str, baseline: float) -> f.Plot:
    key = "held_out" if table["held_out"].notna().any() else "train"
    axes, rows = _named_rows(table["model"], least_height=2.0), np.arange(len(table))
    tuned, untuned = table[key], table[f"{key}_defaults"]
    axes.grid(axis="y", color=f.FAINT, linewidth=0.6)
    axes.set_axisbelow(True)
    axes.hlines(rows, untuned.fillna(tuned), tuned, f.MUTED, linewidth=1.2)
    handles = [
        axes.scatter(untuned, rows, 60, "white", edgecolors=f.MUTED, zorder=3, label="untuned"),
        axes.scatter(tuned, rows, 30, f.TUNED, zorder=4, label="tuned"),
        axes.axvline(baseline, color=f.BASELINE, linestyle="--", label="baseline"),
    ]
    if (as_family := table[f"family_{key}"]).notna().any():
        handles.append(axes.scatter(as_family, rows, 20, f.INK, marker="D", label="as a family"))
    axes.set_xlabel(f"held-out {noun}" if key == "held_out" else f"training {noun}")
    f.legend_above(axes, handles)
    return f.figure_of(axes)


def matrix(learned: Matrix, start: Matrix, alphabet: Alphabet) -> f.Plot:
    letters = _ORDER[alphabet]
    cells = np.ix_(encode(letters), encode(letters))
    change = learned.scores[cells] - start.scores[cells]
    axes, reach = f.new_plot(4.2), np.abs(change).max() or 1
    colours = LinearSegmentedColormap.from_list("change", [f.BASELINE, "white", f.TUNED])
    image = axes.imshow(change, colours, vmin=-reach, vmax=reach, interpolation="none")
    axes.set_xticks(range(len(letters)), letters)
    axes.set_yticks(range(len(letters)), letters)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.figure.colorbar(image, label=f"learned score minus that of {start.name}", shrink=0.8)
    return f.figure_of(axes)


def _histogram(gains: Floats, measure: str) -> f.Plot:
    """Unchanged pairs, often most, would dwarf the others and are only counted."""
    axes, reach = f.new_plot(_HEIGHT), np.abs(gains).max() or 1
    edges = np.linspace(0, reach, _BINS_EACH_WAY + 1)
    for sign, colour in (1, f.TUNED), (-1, f.BASELINE):
        counts, _ = np.histogram(np.abs(gains[sign * gains > 0]), edges)
        axes.stairs(counts, sign * edges, fill=True, color=colour)
    axes.axvline(0, color=f.INK, linewidth=0.8)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    axes.set(xlabel=measure, ylabel=f"pairs ({np.count_nonzero(gains == 0):,} more are unchanged)")
    return f.figure_of(axes)


def _found_strips(above: Axes, stored: dict[str, Any]) -> Axes:
    """The core pairs that each alignment finds, which the lines above cannot show to a residue."""
    axes = above.figure.add_axes((0.15, 0.16, 0.83, 0.11), sharex=above)
    core, colours = np.array(stored["core"]), {"baseline": f.BASELINE, "tuned": f.TUNED}
    for row, (name, colour) in enumerate(colours.items()):
        for pairs, shade in (core, f.FAINT), (np.where(stored[name] == core, core, -1), colour):
            starts, ends, _ = diagonal_runs(pairs)
            axes.hlines(np.full(len(starts), row), starts + 0.5, ends + 0.5, shade, linewidth=8)
    axes.set_yticks(range(len(colours)), list(colours))
    axes.set_ylim(-0.6, 1.5)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(f.MUTED)
    axes.tick_params(color=f.MUTED, labelsize=9, length=3, left=False)
    above.xaxis.set_visible(False)
    above.spines["bottom"].set_visible(False)
    return axes


def _leading_accuracy(trials: list[Trial]) -> list[float]:
    """After each trial, the raw accuracy of the one that the search would choose."""
    accuracy, leader = [], None
    for trial in trials:
        if not trial.pruned and (leader is None or trial.value > leader.value):
            leader = trial
        accuracy.append(leader.raw if leader else np.nan)
    return accuracy


def _named_rows(names: pd.Series, least_height: float) -> Axes:
    """Axes with one row for each name, the first on top."""
    axes = f.new_plot(max(least_height, 0.9 + min(0.34 * len(names), 1.2 + 0.13 * len(names))))
    axes.set_yticks(range(len(names)), map(f.label, names), **f.LITERAL)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    return axes


def _pair_dots(axes: Axes, x: Any, y: Any, colour: str) -> Any:
    style: dict[str, Any] = {"rasterized": len(x) > f.MOST_VECTOR_MARKS, "label": "one pair"}
    return axes.scatter(x, y, 9, colour, alpha=0.45, linewidths=0, **style)
