"""The two small networks that correct a profile's scores and gap costs, and their file."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np

from paramtune.arrays import Floats
from paramtune.errors import InputError
from paramtune.models.profile.features import DIRECT_EXTRAS, TABLES
from paramtune.scoring.fingerprints import Fingerprints
from paramtune.scoring.model_file import read_model_file, write_model_file
from paramtune.sequences.sequence import STANDARD_LETTERS, Alphabet

Role = Literal["columns", "residues"]
Weights = dict[str, Floats]

GAP_TERMS = 4
VECTOR = 8  # numbers by which a residue's neighbours and a column meet
_HIDDEN = 32
_KIND, _VERSION = "profile", 1
_LARGEST_WEIGHT = 100  # trained ones stay far below; much larger ones would overflow


@dataclass(frozen=True, eq=False)
class ProfileNetworks:
    """The weights of `profile`. Each network has one hidden layer of rectified units.

    `columns` gives a column its gap terms, a weight for each table, and its side of the pair score.
    `residues` gives a residue its gap terms and its vector.
    """

    alphabet: Alphabet
    weights: Weights
    fingerprints: Fingerprints = field(default_factory=Fingerprints.of)

    @classmethod
    def untrained(cls, alphabet: Alphabet, random: np.random.Generator) -> ProfileNetworks:
        """Networks that correct next to nothing."""
        weights = {}
        for name, shape in _shapes(alphabet).items():
            spread = shape[0] ** -0.5 if name.endswith("inner") else 0.02
            weights[name] = random.normal(0, spread, shape)
        return cls(alphabet, weights)

    @classmethod
    def load(cls, path: Path, alphabet: Alphabet) -> ProfileNetworks:
        file = read_model_file(path, _KIND, _VERSION)
        if (found := str(file.array("alphabet", (), str))) != alphabet:
            raise InputError(f"these weights are for {found[:20]} sequences, not {alphabet}", path)
        weights = {name: file.array(name, shape) for name, shape in _shapes(alphabet).items()}
        if max(np.abs(array).max() for array in weights.values()) > _LARGEST_WEIGHT:
            raise file.damaged(f"it holds weights beyond ±{_LARGEST_WEIGHT}")
        return cls(alphabet, weights, Fingerprints.unpacked(file))

    def save(self, path: Path) -> None:
        weights = {name: array.astype(np.float32) for name, array in self.weights.items()}
        arrays = {"alphabet": self.alphabet, "fingerprints": self.fingerprints.packed(), **weights}
        write_model_file(path, _KIND, _VERSION, arrays)

    def outputs(self, role: Role, features: Floats) -> Floats:
        outer, bias = self.weights[f"{role}_outer"], self.weights[f"{role}_outer_bias"]
        return self._hidden(role, features) @ outer + bias

    def gradient(self, role: Role, features: Floats, by_outputs: Floats) -> Weights:
        """The derivatives of a loss by one network's weights, given those by its outputs."""
        hidden = self._hidden(role, features)
        of_hidden = (by_outputs @ self.weights[f"{role}_outer"].T) * (hidden > 0)
        return {
            f"{role}_inner": features.T @ of_hidden,
            f"{role}_inner_bias": of_hidden.sum(axis=0),
            f"{role}_outer": hidden.T @ by_outputs,
            f"{role}_outer_bias": by_outputs.sum(axis=0),
        }

    def _hidden(self, role: Role, features: Floats) -> Floats:
        inner, bias = self.weights[f"{role}_inner"], self.weights[f"{role}_inner_bias"]
        return np.maximum(features @ inner + bias, 0)


@cache
def bundled_networks(alphabet: Alphabet) -> ProfileNetworks:
    return ProfileNetworks.load(Path(__file__).with_name(f"weights-{alphabet}.npz"), alphabet)


def _shapes(alphabet: Alphabet) -> dict[str, tuple[int, ...]]:
    letters = len(STANDARD_LETTERS[alphabet])
    sizes = {  # inputs and outputs; the inputs are those that `features` makes
        "columns": (letters + 169, GAP_TERMS + TABLES + letters + DIRECT_EXTRAS + VECTOR),
        "residues": (5 * letters + 24, GAP_TERMS + VECTOR),
    }
    shapes: dict[str, tuple[int, ...]] = {}
    for role, (inputs, outputs) in sizes.items():
        shapes |= {f"{role}_inner": (inputs, _HIDDEN), f"{role}_inner_bias": (_HIDDEN,)}
        shapes |= {f"{role}_outer": (_HIDDEN, outputs), f"{role}_outer_bias": (outputs,)}
    return shapes
