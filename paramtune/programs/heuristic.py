"""A program that may miss the optimum, so that only running it tells what it finds."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from paramtune.arrays import Positions
from paramtune.programs.process import scratch_folder

Residues = tuple[str, str]


class Heuristic(NamedTuple):
    """How to run one."""

    executable: str
    install: str
    options: Callable[..., str]  # takes the tool and a scheme, and returns the scoring options
    # Takes the scoring options, the pairs and a scratch folder. It returns a line for each hit: the
    # pair's number, the first position in each sequence, from 1, and the two rows.
    search: Callable[[list[str], list[Residues], Path], str]
    runs_each_query: bool = False  # whether each first sequence costs a process

    def obstacle(self) -> str | None:
        if shutil.which(self.executable):
            return None
        return f"{self.executable} is not installed; install it with: {self.install}"

    def partners(self, options: str, pairs: list[Residues]) -> list[Positions]:
        """For each residue of each first sequence, its partner in the best hit, or -1."""
        found = [np.full(len(a), -1, np.int32) for a, _ in pairs]
        with scratch_folder() as folder:
            hits = self.search(options.split(), pairs, folder)
        for pair, start_a, start_b, *rows in map(str.split, hits.splitlines()):
            in_a, in_b = (np.array(list(row)) != "-" for row in rows)
            places_a, places_b = int(start_a) - 2 + in_a.cumsum(), int(start_b) - 2 + in_b.cumsum()
            found[int(pair)][places_a[in_a & in_b]] = places_b[in_a & in_b]
        return found


def write_numbered(path: Path, sequences: dict[int, str]) -> None:
    path.write_text("".join(f">{number}\n{text}\n" for number, text in sequences.items()))
