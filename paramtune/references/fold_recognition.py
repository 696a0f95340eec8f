"""A fold-recognition benchmark: probes, a library of folds, and the right answers."""

import hashlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from paramtune.errors import InputError, blaming
from paramtune.formats.table import read_table
from paramtune.formats.text import StrPath, read_text
from paramtune.formats.unaligned import read_sequences
from paramtune.sequences.alphabet import guess_alphabet
from paramtune.sequences.sequence import Alphabet, Sequence


@dataclass(frozen=True, eq=False)
class FoldRecognition:
    """`truth[i]` is the place in `folds` of the right fold for `probes[i]`."""

    probes: tuple[Sequence, ...]
    folds: tuple[Sequence, ...]
    truth: tuple[int, ...]
    alphabet: Alphabet
    fingerprint: str


def read_fold_recognition(folder: StrPath) -> FoldRecognition:
    """Read probes.fasta, folds.fasta and truth.tsv, whose columns are probe and fold."""
    probes, folds = (_by_name(Path(folder, f"{kind}.fasta")) for kind in ("probes", "folds"))
    answers = _read_truth(Path(folder, "truth.tsv"), probes, folds)
    places = {name: place for place, name in enumerate(folds)}
    content = sorted(f"{probes[p].residues}:{folds[f].residues}" for p, f in answers.items())
    content += sorted(fold.residues for fold in folds.values())
    truth = tuple(places[answers[name]] for name in probes)
    alphabet = guess_alphabet([*probes.values(), *folds.values()])
    fingerprint = hashlib.sha256("\n".join(content).encode()).hexdigest()[:16]
    return FoldRecognition((*probes.values(),), (*folds.values(),), truth, alphabet, fingerprint)


def _by_name(path: Path) -> dict[str, Sequence]:
    sequences = read_sequences(path)
    name, count = Counter(sequence.name for sequence in sequences).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} sequences are named {name!r}", path)
    return {sequence.name: sequence for sequence in sequences}


def _read_truth(
    path: Path, probes: dict[str, Sequence], folds: dict[str, Sequence]
) -> dict[str, str]:
    answers: dict[str, str] = {}
    with blaming(path):
        for line, (probe, fold) in read_table(read_text(path), ("probe", "fold")):
            if probe not in probes:
                raise InputError(f"{probe!r} is not in probes.fasta", line=line)
            if fold not in folds:
                raise InputError(f"{fold!r} is not in folds.fasta", line=line)
            if answers.setdefault(probe, fold) != fold:
                raise InputError(f"the probe {probe!r} has two folds", line=line)
        if missing := [name for name in probes if name not in answers]:
            raise InputError(f"no fold is given for the probe {missing[0]!r}")
    return answers
