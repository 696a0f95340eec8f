"""Run the command line, in this process or in its own."""

import json
import signal
import subprocess
import sys
from dataclasses import dataclass

PARAMTUNE = (sys.executable, "-m", "paramtune")


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A background job ignores Ctrl-C, and a child inherits that unless there is a handler here.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen([*PARAMTUNE, *map(str, arguments)], **pipes, **options)
    finally:
        signal.signal(signal.SIGINT, before)


def finish(process):
    try:
        out, err = process.communicate(timeout=300)
    finally:
        process.kill()
    return Ran(process.returncode, out, err)


def run(*arguments, **options):
    return finish(start(*arguments, **options))
