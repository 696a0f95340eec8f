"""Store trained state matrices, and load either those or the published ones."""

import os
from pathlib import Path

import numpy as np

from paramtune.arrays import Floats
from paramtune.errors import InputError
from paramtune.models.hmmsum.hmmstr import AMINO_ACIDS, Hmmstr
from paramtune.models.hmmsum.matrices import StateMatrices
from paramtune.models.hmmsum.published import FILE_NAMES, read_hmmstr, read_state_matrices
from paramtune.scoring.model_file import is_model_file, read_model_file, write_model_file

FOLDER_VARIABLE = "PARAMTUNE_HMMSTR"
_KIND, _VERSION = "hmmsum", 1
_WHERE_FROM = (
    f"hmmsum needs a folder with the files {', '.join(FILE_NAMES)}, or a file from "
    f"`paramtune train --model hmmsum`; name it with --model-file or ${FOLDER_VARIABLE}. The "
    "three files come with the HMMSUM program (Huang and Bystroff 2006) from the Bystroff "
    "laboratory at Rensselaer Polytechnic Institute. It is licensed for non-profit use only, so "
    "paramtune cannot bundle them"
)


def load_state_matrices(path: Path | None) -> StateMatrices:
    path = _located(path)
    return read_state_matrices(path) if path.is_dir() else _read_trained(path)


def load_hmmstr(path: Path | None) -> Hmmstr:
    """The model alone, which is all that training needs."""
    path = _located(path)
    return read_hmmstr(path) if path.is_dir() else _read_trained(path).hmmstr


def is_trained(path: Path | None) -> bool:
    named = _named(path)
    return named is not None and is_model_file(named)


def write_state_matrices(path: Path, matrices: StateMatrices) -> None:
    arrays = {
        "background": matrices.hmmstr.background,
        "emissions": matrices.hmmstr.emissions,
        "transitions": matrices.hmmstr.transitions,
        "pair_counts": matrices.pair_counts,
        "letter_counts": matrices.letter_counts,
        "trained_on": np.array(sorted(matrices.trained_on), np.uint64),
    }
    write_model_file(path, _KIND, _VERSION, arrays)


def _named(given: Path | None) -> Path | None:
    named = given or os.environ.get(FOLDER_VARIABLE)
    return Path(named).expanduser() if named else None


def _located(given: Path | None) -> Path:
    """A trained file or a folder; a published file stands for its folder."""
    if (path := _named(given)) is None:
        raise InputError(_WHERE_FROM)
    if not path.exists():
        raise InputError(f"no such file or folder. {_WHERE_FROM}", path)
    is_published = path.name.removesuffix(".gz") in FILE_NAMES and not is_model_file(path)
    return path.parent if is_published else path


def _read_trained(path: Path) -> StateMatrices:
    file = read_model_file(path, _KIND, _VERSION)

    def amounts(name: str, *shape: int | None) -> Floats:
        array = file.array(name, shape)
        if (array < 0).any() or not array.any():
            raise file.damaged(f"{name!r} holds negative numbers or nothing but zeros")
        return array

    emissions = amounts("emissions", None, AMINO_ACIDS)
    states = len(emissions)
    transitions = amounts("transitions", states + 1, states + 1)
    hmmstr = Hmmstr(amounts("background", AMINO_ACIDS), emissions, transitions).checked(path)
    pairs = amounts("pair_counts", states, AMINO_ACIDS, AMINO_ACIDS)
    seen = frozenset(file.array("trained_on", (None,), np.uint64).tolist())
    return StateMatrices(hmmstr, pairs, amounts("letter_counts", states, AMINO_ACIDS), seen)
