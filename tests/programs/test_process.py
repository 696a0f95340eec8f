import os
import signal
import subprocess
import sys
import time

import pytest

from tests.toy_programs import wait_until

# The program ends once the file `go` exists.
CALLER = """
from pathlib import Path
from paramtune.programs.process import run
script = "touch begun; until [ -e go ]; do sleep 0.02; done; echo ok"
print(run("toy", ["sh", "-c", script], Path.cwd()))
"""


@pytest.mark.slow
def test_a_suspension_does_not_count_against_the_time_limit(tmp_path):
    limited = os.environ | {"PARAMTUNE_TIME_LIMIT": "1.5"}
    arguments = [sys.executable, "-c", CALLER]
    with subprocess.Popen(arguments, cwd=tmp_path, env=limited, stdout=subprocess.PIPE) as caller:
        wait_until((tmp_path / "begun").exists)
        caller.send_signal(signal.SIGSTOP)
        (tmp_path / "go").touch()
        time.sleep(1.7)
        caller.send_signal(signal.SIGCONT)
        assert caller.stdout.read().strip() == b"ok"
