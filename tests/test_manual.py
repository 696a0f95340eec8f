"""Every command of the guide and the how-to pages runs on the example files."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.other_aligners import require_program

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "docs/guide.md", *sorted(ROOT.glob("docs/how-to/*.md"))]
SMALLER_STUDY = "--trials", 2, "--pairs-per-family", 12, "--jobs", 1


def commands_of(page):
    return "".join(re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.S)).splitlines()


@pytest.fixture(scope="module")
def storage(tmp_path_factory):
    """Shared, so that a study that two pages show runs once."""
    return tmp_path_factory.mktemp("manual") / "paramtune.journal"


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_commands_of_a_page_run(page, cli, workdir, storage, monkeypatch):
    commands = commands_of(page)
    assert commands
    if any("mafft" in command for command in commands):
        require_program("mafft")
    monkeypatch.setenv("PARAMTUNE_STORAGE", str(storage))
    shutil.copytree(ROOT / "examples", workdir, dirs_exist_ok=True)
    for command in commands:
        program, *arguments = shlex.split(command)
        if program == "paramtune":
            ran = cli(*arguments, *(SMALLER_STUDY if arguments[0] == "study" else ()))
            assert ran.status == 0, f"{command}\n{ran.err}"
        else:
            subprocess.run(command, shell=True, check=True)
        for written in re.findall(r" (?:-o|>) (\S+)", command):
            assert (workdir / written).stat().st_size > 0, command
