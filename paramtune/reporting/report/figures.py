"""What all plots share. Nothing here imports pyplot or leaves a setting changed."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paramtune.errors import printable
from paramtune.phrases import shortened, value_text
from paramtune.scoring.parameter import Value

# Told apart under every common kind of colour blindness.
TUNED, BASELINE, WINNER = "#1f6fb2", "#d9730d", "#ffd43b"
INK, MUTED, FAINT = "#1c2733", "#66727f", "#dde3e9"
MODEL_COLOURS = (TUNED, "#1a9478", "#a2559c", "#8a6d1d", "#56b4e9", "#cc5577", INK, MUTED)

WIDTH = 5.0  # inches; still legible when a phone scales it down
MOST_VECTOR_MARKS = 1000  # more are drawn as pixels, which keeps a page small

# For users' text, in which a dollar sign starts no formula.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}

_LONGEST_LABEL = 22


class Plot(Figure):
    """A figure that Jupyter shows without pyplot's help."""

    def _repr_svg_(self) -> str:
        """Text stays text, so the browser's fonts draw the scripts that matplotlib's lack."""
        text = io.StringIO()
        with (
            matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "paramtune"}),
            warnings.catch_warnings(),
        ):
            warnings.filterwarnings("ignore", "Glyph .* missing from|.* does not support .* nativ")
            self.savefig(text, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
        return text.getvalue()


def new_plot(height: float, box: tuple[float, float, float, float] | None = None) -> Axes:
    """Axes in a new figure. A fixed `box`, in shares of it, saves the time of a layout."""
    figure = Plot(figsize=(WIDTH, height))
    figure.set_layout_engine("none" if box else "constrained")
    axes = figure.add_axes(box) if box else figure.add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.tick_params(color=MUTED, labelsize=9, length=3)
    return axes


def figure_of(axes: Axes) -> Plot:
    assert isinstance(axes.figure, Plot)
    return axes.figure


def legend_above(axes: Axes, handles: list[Any] | None = None, columns: int = 4) -> None:
    legend = axes.legend(
        handles=handles or axes.get_legend_handles_labels()[0],
        loc="lower left",
        bbox_to_anchor=(0, 1.02),
        ncols=columns,
        frameon=False,
        fontsize=9,
        borderaxespad=0,
        borderpad=0,
        handlelength=1.2,
        handletextpad=0.4,
        columnspacing=1.0,
    )
    for text in legend.get_texts():
        text.set(**LITERAL)


def label(value: Value, longest: int = _LONGEST_LABEL) -> str:
    """One short line."""
    return shortened(printable(value_text(value)).replace("\n", "\\n"), longest)
