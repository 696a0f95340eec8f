"""What the experiments share: their data, their studies, and how they print and draw."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import wilcoxon

import paramtune

COLOURS = "#0072b2", "#d55e00", "#009e73"  # Okabe and Ito's, which colour-blind readers tell apart


@dataclass(frozen=True)
class Run:
    """Figures and studies go into `output`. `trials` replaces the budget of every search."""

    data: Path
    output: Path
    jobs: int | None = None
    trials: int | None = None

    def study(self, name, *references, **settings):
        """The study of the file `name`.toml in this folder, without shrinkage."""
        return paramtune.study(
            *references,
            config=Path(__file__).with_name(f"{name}.toml"),
            storage=self.output / "studies.journal",
            jobs=self.jobs,
            trials=self.trials,
            pull=False,
            **settings,
        )

    def evaluate(self, *references, **settings):
        return paramtune.evaluate(*references, jobs=self.jobs, **settings)

    def save(self, figure, name):
        """Write the figure, and return the Markdown that shows it."""
        figure.savefig(self.output / f"{name}.png", dpi=110)
        return f"![{name}]({self.output / name}.png)"


def table(title, rows):
    """Markdown, from one dictionary for each row."""
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "\n".join([f"### {title}\n", *(f"| {' | '.join(map(str, line))} |" for line in lines)])


def panels(count):
    figure = Figure(figsize=(8, 3), layout="constrained")
    axes = figure.subplots(1, count)
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
    return figure, axes


def listed(values, *names):
    return ", ".join(f"{values[name]:g}" for name in names)


def p_value(ours, theirs):
    """Wilcoxon's two-sided signed-rank test of paired figures, as text."""
    differences = np.subtract(ours, theirs).round(12)
    if not differences.any():
        return "–"
    p = wilcoxon(differences[differences != 0]).pvalue
    return "<0.001" if p < 0.001 else f"{p:.3f}"
