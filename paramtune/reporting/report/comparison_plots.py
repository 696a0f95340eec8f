"""Methods beside each other, and a learned matrix beside its start."""

import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap

from paramtune.reporting.report import figures as f
from paramtune.reporting.report.plots import named_rows
from paramtune.scoring.matrix import Matrix
from paramtune.sequences.sequence import Alphabet, encode

# Similar letters are neighbours.
_ORDER: dict[Alphabet, str] = {"protein": "CSTAGPDEQNHRKMILVWYF", "nucleotide": "AGCT"}


def methods(table: pd.DataFrame, noun: str, baseline: float) -> f.Plot:
    key = "held_out" if table["held_out"].notna().any() else "train"
    axes, rows = named_rows(table["model"], least_height=2.0), np.arange(len(table))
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
