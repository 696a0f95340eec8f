"""The trained networks of `context`, and their file."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from paramtune.models.context.network import SCORING, SHAPES, Letters, letters_of, pack, read
from paramtune.models.context.terms import Reading, Terms, mean_weights, pair_terms
from paramtune.scoring.cache import ArrayCache
from paramtune.scoring.fingerprints import Fingerprints
from paramtune.scoring.model_file import read_model_file, write_model_file
from paramtune.scoring.tape import Rows, Tape, Weights
from paramtune.sequences.sequence import Sequence

MAX_NETWORKS = 32
_KIND, _VERSION = "context", 2
_LARGEST_WEIGHT = 100  # trained ones stay far below; much larger ones would overflow
_CACHE_BYTES = 256 << 20


@dataclass(frozen=True, eq=False)
class Committee:
    """Networks whose terms are averaged, and the sequences that they were trained on.

    `flank` is the cost with which they learnt to begin and to end at any pair, if they did.
    """

    networks: tuple[Weights, ...]
    fingerprints: Fingerprints = field(default_factory=Fingerprints.of)
    flank: float = inf
    _outputs: ArrayCache = field(default_factory=lambda: ArrayCache(_CACHE_BYTES), init=False)

    @classmethod
    def rounded(cls, networks: Iterable[Weights], flank: float = inf) -> Committee:
        """A copy of the networks in the precision that their file keeps."""
        return cls(
            tuple(
                {name: weights[name].astype(np.float16).astype(np.float32) for name in SHAPES}
                for weights in networks
            ),
            flank=flank,
        )

    @classmethod
    def load(cls, path: Path) -> Committee:
        file = read_model_file(path, _KIND, _VERSION)
        if not 1 <= (count := int(file.array("networks", (), int))) <= MAX_NETWORKS:
            raise file.damaged(f"it claims {count:,} networks")
        stacks = {name: file.array(name, (count, *SHAPES[name]), np.float32) for name in SHAPES}
        for name, stack in stacks.items():
            if np.abs(stack).max() > _LARGEST_WEIGHT:
                raise file.damaged(f"{name!r} holds weights beyond ±{_LARGEST_WEIGHT}")
        networks = tuple({name: stacks[name][k].copy() for name in SHAPES} for k in range(count))
        flank = float(file.array("flank", ())) if file.version > 1 else inf
        if file.version > 1 and not 0 <= flank <= _LARGEST_WEIGHT:
            raise file.damaged(f"it claims that a flank costs {flank:g}")
        return cls(networks, Fingerprints.unpacked(file), flank)

    def save(self, path: Path) -> None:
        stacks = {
            name: np.array([weights[name] for weights in self.networks], np.float16)
            for name in SHAPES
        }
        count, seen = len(self.networks), self.fingerprints.packed()
        arrays: dict[str, Any] = {"networks": count, "fingerprints": seen, **stacks}
        if self.flank < inf:
            write_model_file(path, _KIND, _VERSION, {**arrays, "flank": self.flank})
        else:  # version 1 knows no flanks
            write_model_file(path, _KIND, 1, arrays)

    def terms(self, a: Sequence, b: Sequence) -> Terms:
        """The pair scores and gap costs, in nats."""
        return pair_terms(self.shared_weights, self.reading(a), self.reading(b))

    def reading(self, sequence: Sequence) -> Reading:
        """What the networks make of a sequence. It is computed once, whatever the thread."""
        letters = letters_of(sequence.codes)
        return Reading(letters, self._outputs.get(sequence.residues, lambda: self._read(letters)))

    @cached_property
    def shared_weights(self) -> Weights:
        return mean_weights(self.networks)

    def _read(self, letters: Letters) -> Rows:
        packed, (place,) = pack([letters])
        return np.array([read(Tape(weights), packed)[place, SCORING] for weights in self.networks])


@cache
def bundled(edition: int) -> Committee:
    return Committee.load(Path(__file__).with_name(f"weights-{edition}.npz"))
