"""A stored study as frames, plots, CSV files and one page."""

from __future__ import annotations

from functools import cached_property
from html import escape
from numbers import Real
from os import PathLike
from pathlib import Path

from paramtune.api.study import Study, load_study, result_of
from paramtune.errors import InputError
from paramtune.formats.output import file_stem, write_all
from paramtune.reporting.report.findings import Findings
from paramtune.reporting.report.page import is_report, page
from paramtune.reporting.report.spreadsheet import csv_bytes, has_same_header
from paramtune.tuning.storage.opening import Location

DEFAULT_TOLERANCE = 0.005  # half of the least gain that a verdict counts


def report(
    study: Study | str, *, storage: Location = None, tolerance: float = DEFAULT_TOLERANCE
) -> Report:
    """The report of a study; it needs no references, and writes nothing until asked.

    Parameters
    ----------
    study
        A study, or its name in `storage`.
    tolerance
        A trial is near-best if its training accuracy is at most this far below the best.
    """
    if not isinstance(tolerance, Real) or not 0 <= tolerance <= 1:
        raise InputError(f"tolerance must be a fraction from 0 to 1, not {tolerance!r}")
    loaded = load_study(study, storage=storage) if isinstance(study, str) else study
    return Report(loaded, float(tolerance))


class Report(Findings):
    """What `report` returns. Jupyter shows it as the whole page.

    Plots are matplotlib figures that pyplot does not know of: display them, or call `savefig`.
    Where one takes a `model`, the default is the winner's.
    """

    def __init__(self, study: Study, tolerance: float) -> None:
        super().__init__(result_of(study), tolerance)
        self.study = study

    def write(self, path: str | PathLike[str] | None = None, *, force: bool = False) -> Path:
        """Write the page, by default to NAME.html. `force` replaces a file that is no report."""
        target = Path(f"{file_stem(self.study.name)}.html" if path is None else path).expanduser()
        contents = {target: self._page.encode()}
        write_all(contents, is_ours=lambda existing, new: is_report(existing), force=force)
        return target

    def write_csv(self, folder: str | PathLike[str], *, force: bool = False) -> list[Path]:
        """Write NAME-trials.csv and, if any were held out, NAME-pairs.csv and NAME-families.csv.

        `force` replaces files of those names that have other columns.
        """
        frames = {"trials": self.study.trials.reset_index()}
        if not self._pairs.empty:
            frames |= {"pairs": self._pairs, "families": self.families}
        stem, place = file_stem(self.study.name), Path(folder).expanduser()
        contents = {place / f"{stem}-{kind}.csv": csv_bytes(each) for kind, each in frames.items()}
        write_all(contents, is_ours=has_same_header, force=force)
        return list(contents)

    def __repr__(self) -> str:
        return f"<Report of {self.study.name!r}>"

    def _repr_html_(self) -> str:
        """In a frame, so that the page's style and the notebook's leave each other alone."""
        return (
            '<iframe title="paramtune report" sandbox="allow-scripts allow-downloads" '
            f'style="width: 100%; height: 50rem; border: 0" srcdoc="{escape(self._page)}"></iframe>'
        )

    @cached_property
    def _page(self) -> str:
        return page(self._study, self)
