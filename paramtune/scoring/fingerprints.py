"""Remember which sequences a model was trained on, in about a byte for ten residues.

Each training sequence leaves the hash of a k-mer of 20 letters at every 32nd position. A sequence
that holds one of those k-mers anywhere counts as seen, so a domain of a training chain, a longer
chain and a point mutant are found too.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from paramtune.scoring.model_file import ModelFile
from paramtune.sequences.sequence import Sequence

Hashes = NDArray[np.uint64]

_K, STRIDE = 20, 32
_BYTES = 5  # with 10⁵ k-mers stored, one sequence in 30,000 matches by chance
_FEWEST_LETTERS = 4  # different ones, in a k-mer that is worth remembering
_TAGS = "HHHH", "XXXX", "LVPRGS", "ENLYFQ"  # unrelated proteins share purification tags and masks


def _digest(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), "little")


_FACTORS = np.array([_digest(str(place)) | 1 for place in range(_K)], np.uint64)
_DROPPED_BITS = 64 - 8 * _BYTES


@dataclass(frozen=True, eq=False)
class Fingerprints:
    """A set of sequences that can only be asked whether it holds one. `hashes` is sorted."""

    hashes: Hashes

    @classmethod
    def of(cls, sequences: Iterable[Sequence] = ()) -> Fingerprints:
        distinct = {sequence.residues: sequence for sequence in sequences}.values()
        return cls(np.unique(np.concatenate([np.zeros(0, np.uint64), *map(_kept, distinct)])))

    def __or__(self, other: Fingerprints) -> Fingerprints:
        return Fingerprints(np.union1d(self.hashes, other.hashes))

    def __contains__(self, sequence: Sequence) -> bool:
        asked = np.concatenate([_kmers(sequence), _whole(sequence)])
        first, last = (self.hashes.searchsorted(asked, side) for side in ("left", "right"))
        return bool((first < last).any())

    def packed(self) -> NDArray[np.uint8]:
        """The hashes' differences, a row for each byte, so that the high ones compress away."""
        steps = np.diff(self.hashes, prepend=np.uint64(0)).astype("<u8")
        return steps.view(np.uint8).reshape(-1, 8).T[:_BYTES].copy()

    @classmethod
    def unpacked(cls, file: ModelFile, name: str = "fingerprints") -> Fingerprints:
        planes = np.pad(file.array(name, (_BYTES, None), np.uint8), ((0, 8 - _BYTES), (0, 0)))
        return cls(planes.T.copy().view("<u8").ravel().cumsum(dtype=np.uint64))


def _kept(sequence: Sequence) -> Hashes:
    kmers = _kmers(sequence)
    starts = [at for at in range(0, len(kmers), STRIDE) if _is_telling(sequence.residues, at)]
    return kmers[starts] if starts else _whole(sequence)


def _is_telling(residues: str, start: int) -> bool:
    kmer = residues[start : start + _K]
    return len(set(kmer)) >= _FEWEST_LETTERS and not any(tag in kmer for tag in _TAGS)


def _kmers(sequence: Sequence) -> Hashes:
    if len(sequence) < _K:
        return np.zeros(0, np.uint64)
    windows = sliding_window_view(sequence.codes.astype(np.uint64), _K)
    return (windows @ _FACTORS) >> np.uint64(_DROPPED_BITS)


def _whole(sequence: Sequence) -> Hashes:
    return np.array([_digest(sequence.residues) >> _DROPPED_BITS], np.uint64)
