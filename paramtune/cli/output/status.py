"""Show the stage of the work on standard error: a live line on a terminal, few lines in a log."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, RLock, Thread
from time import monotonic
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from paramtune.errors import printable
from paramtune.stages import Stage, watching

if TYPE_CHECKING:
    from rich.live import Live

_SILENCE = 1.5  # seconds, at most
_LINES_OF_PROGRESS = 4
_DOTS_IN_A_LINE = 40


class Log:
    """A stage gets a line once it has caused a silence, and then a dot for each further one."""

    def __init__(self) -> None:
        self._lock, self._spoke = RLock(), monotonic()
        self._stage: Stage | None = None
        self._open_line: str | None = None  # the label on the line that takes the dots
        self._dots = 0
        self._parts_shown: WeakKeyDictionary[Stage, int] = WeakKeyDictionary()

    def watch(self, stage: Stage | None) -> None:
        with self._lock:
            self._stage = stage
            if stage is None:
                self._end_line()
            elif stage.total:
                parts = _LINES_OF_PROGRESS * stage.done // stage.total
                if parts > self._parts_shown.get(stage, 0):
                    self._parts_shown[stage] = parts
                    self.tell(str(stage))

    def tell(self, message: str) -> None:
        with self._lock:
            self._end_line()
            self._write(printable(message) + "\n")

    def break_silence(self, seconds: float) -> None:
        with self._lock:
            if self._stage is None or monotonic() - self._spoke < seconds:
                return
            if self._stage.label == self._open_line and self._dots < _DOTS_IN_A_LINE:
                self._dots += 1
                self._write(".")
                return
            self._end_line()
            self._open_line, self._dots = self._stage.label, 0
            self._write(f"{printable(str(self._stage))} .")

    def _end_line(self) -> None:
        if self._open_line is not None:
            self._open_line = None
            self._write("\n")

    def _write(self, text: str) -> None:
        self._spoke = monotonic()
        print(text, end="", file=sys.stderr, flush=True)


class LiveLine:
    """It is gone as soon as no stage is open, so that results are printed on a clean line."""

    def __init__(self) -> None:
        self._live: Live | None = None
        self._stage: Stage | None = None
        self._began = monotonic()

    def watch(self, stage: Stage | None) -> None:
        from rich.console import Console
        from rich.live import Live

        self._stage = stage
        if stage and not self._live:
            self._live = Live(
                console=Console(stderr=True),
                get_renderable=self._line,
                transient=True,
                redirect_stdout=False,
            )
            self._live.start()
        elif self._live and not stage:
            self._live.stop()
            self._live = None

    def _line(self) -> Any:
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        line = Table.grid(padding=(0, 1))
        if stage := self._stage:
            bar = ProgressBar(stage.total, stage.done, width=24)
            line.add_row(Text(printable(str(stage))), bar, f"{monotonic() - self._began:.0f} s")
        return line


log = Log()


@contextmanager
def status() -> Iterator[None]:
    """Show the stages that are named meanwhile."""
    if sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        with watching(LiveLine().watch):
            yield
        return
    seconds, finished = _longest_silence(), Event()

    def keep_talking() -> None:
        with suppress(OSError):  # nobody reads any more
            while not finished.wait(0.1):
                log.break_silence(seconds)

    Thread(target=keep_talking, daemon=True).start()
    try:
        with watching(log.watch):
            yield
    finally:
        finished.set()


def _longest_silence() -> float:
    try:
        return float(os.environ["PARAMTUNE_STATUS_SECONDS"])
    except (KeyError, ValueError):
        return _SILENCE
