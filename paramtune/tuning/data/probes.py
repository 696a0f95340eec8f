"""From settings to the probes of a fold-recognition benchmark, held out by probe."""

from pathlib import Path
from typing import Any

import numpy as np

from paramtune.digests import digest_of_path
from paramtune.errors import InputError
from paramtune.models.base import EDITION
from paramtune.references.fold_recognition import FoldRecognition, read_fold_recognition
from paramtune.references.secondary_structure import with_structures
from paramtune.references.splitting.allocation import FEWEST_HELD_OUT, Allocation
from paramtune.tuning.data.sides import Data, Sides
from paramtune.tuning.search.objectives import FOLD_RECOGNITION, Probe
from paramtune.tuning.settings import Settings

_FOR_PAIRS_ONLY = ("pairs_per_family", "min_identity", "max_identity", "leave_one_out", "profile")


def is_fold_recognition(settings: Settings) -> bool:
    if settings.objective:
        return settings.objective == FOLD_RECOGNITION
    paths = [source for source in settings.references if isinstance(source, str)]
    return any(Path(path, "truth.tsv").is_file() for path in paths)


def probe_data(settings: Settings, *, edition: int = EDITION) -> Data:
    if unused := [name for name in _FOR_PAIRS_ONLY if getattr(settings, name)]:
        raise InputError(f"{unused[0]} has no meaning for fold recognition")
    benchmark, probes = _read(settings.references, settings)
    share, folds = settings.held_out_share, []
    if settings.test:
        other, candidates = _read(settings.test, settings)
        seen = {probe.a.residues for probe in probes}
        test = [probe for probe in candidates if probe.a.residues not in seen]
        main, split = _sides(probes, test), f"test data {other.fingerprint}"
        description = f"Held out the {len(test)} given probes that are not tuned on."
    elif settings.folds:
        main, split = _sides(probes, []), f"{settings.folds} folds"
        folds = _dealt(probes, Allocation(settings.folds, 1 / settings.folds, settings.seed))
        if not all(fold.test for fold in folds):
            raise InputError(f"there are too few probes for {settings.folds} folds")
        description = f"{settings.folds}-fold cross-validation by probe; the result uses them all."
    else:
        main, split = _dealt(probes, Allocation(1, share, settings.seed))[0], f"holdout {share:g}"
        description = f"Held out {len(main.test)} of {len(probes)} probes."
        if not share or len(main.test) < FEWEST_HELD_OUT or not main.train:
            main = _sides(probes, [])
            description = "Nothing is held out" + (": too few probes." if share else ", as asked.")
    alphabet, structure = settings.alphabet or benchmark.alphabet, settings.structure
    identity = {
        "data": benchmark.fingerprint,
        "alphabet": alphabet,
        "split": split,
        "structure": digest_of_path(structure if isinstance(structure, str) else None),
    }
    facts = {
        "sources": list(settings.references),
        "simulated": False,
        "alphabet": alphabet,
        "probes": len(probes),
        "folds": len(benchmark.folds),
        "fingerprint": benchmark.fingerprint,
        "notes": [],
    }
    by = "probe" if main.test or folds else "none"
    return Data(
        alphabet, main, folds, None, identity, facts, {"by": by, "description": description}
    )


def _read(sources: tuple[Any, ...], settings: Settings) -> tuple[FoldRecognition, list[Probe]]:
    if len(sources) != 1 or not isinstance(sources[0], str):
        raise InputError(
            "fold recognition takes one folder, with probes.fasta, folds.fasta and truth.tsv"
        )
    benchmark = read_fold_recognition(sources[0])
    folds = list(benchmark.folds)
    if isinstance(settings.structure, str):
        folds = with_structures(folds, settings.structure)
    elif settings.structure:
        raise InputError("the folds hold no secondary structure; name a file with --structure-file")
    answers = zip(benchmark.probes, benchmark.truth, strict=True)
    return benchmark, [Probe(probe, folds, right) for probe, right in answers]


def _dealt(probes: list[Probe], allocation: Allocation) -> list[Sides]:
    """Probes of one fold are related, so they stay together."""
    side = allocation.sides((probe.right, "") for probe in probes)
    return [
        _sides(
            [probe for probe in probes if side[probe.right] != fold],
            [probe for probe in probes if side[probe.right] == fold],
        )
        for fold in range(allocation.folds)
    ]


def _sides(train: list[Any], test: list[Any]) -> Sides:
    groups = np.array([(probe.right, probe.right) for probe in test], np.int64)
    return Sides(train, test, groups.reshape(-1, 2))
