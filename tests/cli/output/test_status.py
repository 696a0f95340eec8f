import io
import sys

from paramtune.cli.output import progress_bar
from paramtune.cli.output.status import Log, status
from paramtune.stages import stage, watching


def test_the_library_prints_nothing(capsys):
    with stage("Reading") as steps:
        steps(1, 1)
    assert capsys.readouterr() == ("", "")


def test_a_log_names_the_latest_stage_and_then_adds_dots(capsys):
    log = Log()
    with watching(log.watch), stage("Studying"):
        with stage("Too quick to mention"):
            log.break_silence(3600)
        with stage("Reading \x1b[2J"):
            for _ in range(3):
                log.break_silence(0)
            log.tell("A warning")
            log.break_silence(0)
        log.break_silence(0)
    log.break_silence(0)
    assert capsys.readouterr().err.splitlines() == [
        "Reading \\x1b[2J ...",
        "A warning",
        "Reading \\x1b[2J .",
        "Studying .",
    ]


def test_a_log_gets_four_lines_of_progress(capsys):
    with watching(Log().watch), progress_bar("Trials") as progress:
        for done in range(1001):
            progress(done, 1000)
    assert capsys.readouterr().err.splitlines() == [
        f"Trials: {done:,} of 1,000" for done in (250, 500, 750, 1000)
    ]


def test_a_terminal_gets_a_line_that_is_gone_after_the_last_stage(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", terminal := Terminal())
    with status():
        with stage("Aligning [bold]") as steps:
            steps(3, 7)
            print("A warning", file=sys.stderr)
        shown = terminal.getvalue()
    assert "Aligning [bold]" in shown
    assert "\x1b[2K" in shown.rpartition("[bold]")[2]
    assert sys.stderr is terminal
