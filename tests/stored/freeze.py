"""Write what users of a release have stored, and what it answered, from simulated data.

    python -m tests.stored.freeze 2

writes the folder v2 as version_2.py describes it. Run it once, with that release installed. What
it wrote is never written again.
"""

import json
import os
import shutil
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import paramtune
from tests.commands import run

# Studies store absolute paths, so they are made in a place that says nothing about the machine.
PLACE = Path("/tmp/paramtune-release")


def answer(command):
    return run(*command.split(), "--json").json


def half_study(references, **settings):
    def interrupt(done, total):
        if done >= total // 3:
            raise KeyboardInterrupt

    with suppress(KeyboardInterrupt):
        paramtune.study(references, progress=interrupt, **settings)


def main(version):
    release = import_module(f"tests.stored.version_{version}")
    target = Path(__file__).absolute().with_name(f"v{version}")
    PLACE.mkdir()
    os.chdir(PLACE)
    release.write_stored()
    shutil.copytree(PLACE, target, ignore=shutil.ignore_patterns(".*"))
    answers = []
    for command in release.commands():
        shutil.copytree(target, PLACE, dirs_exist_ok=True)
        answers.append(f"{json.dumps(command)}: {json.dumps(answer(command))}")
    (target / "answers.json").write_text("{\n" + ",\n".join(answers) + "\n}\n")
    shutil.rmtree(PLACE)


if __name__ == "__main__":
    main(sys.argv[1])
