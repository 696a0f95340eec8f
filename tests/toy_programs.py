"""Family models that are quick, and that fail on request."""

import time
from contextlib import suppress
from pathlib import Path

from paramtune import Model, Parameter, Program

# Pads each row to one width. A hang is a child's, as in a program that is a script.
_SCRIPT = """
case $1 in
    crash) echo "out of cheese" >&2; kill -s SEGV $$ ;;
    hang) sleep 600 & echo $! >> "$3"; wait ;;
    silence) exit ;;
    picky) [ "$(grep -c '>' "$2")" = 3 ] || exit 7 ;;
esac
awk '/^>/ {print; next} {while (length($0) < 900) $0 = $0 "-"; print}' "$2"
"""


class Moody(Program):
    name = "moody"

    def declare(self):
        moods = ("fine", "crash", "hang", "silence")
        return [Parameter("mood", "fine", tried=moods), Parameter("log", "/dev/null")]

    def command(self, values):
        return ["sh", "-c", _SCRIPT, "moody", values["mood"], "{input}", values["log"]]


class Centring(Model):
    """Its rows depend on the whole family, so that any cut would show."""

    name = "centring"

    def declare(self):
        return [Parameter("share", 0.5, search=(0, 1, 0.01))]

    def align_family(self, sequences, values):
        width = max(map(len, sequences)) + len(sequences)
        lefts = (int(values["share"] * (width - len(each))) for each in sequences)
        rows = ("-" * left + each.residues for left, each in zip(lefts, sequences, strict=True))
        return [row.ljust(width, "-") for row in rows]


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def hanging(log):
    """The processes of the hangs in this log that are still alive."""
    alive = []
    for pid in log.read_text().split() if log.exists() else []:
        with suppress(OSError):
            if Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z":
                alive.append(pid)
    return alive
