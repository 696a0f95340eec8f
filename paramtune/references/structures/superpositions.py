"""Superpose many pairs of chains: in parallel, and each pair only once."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

from paramtune.formats.output import cache_folder, replacing
from paramtune.references.structures.chains import Chain
from paramtune.references.structures.tmalign import Aligner, Superposition, installed_aligner
from paramtune.stages import stage

_CACHE_FORMAT = 1
_WORTH_PROCESSES = 1_000_000  # cells, which take about as long as starting the workers


def superpositions(pairs: list[tuple[Chain, Chain]]) -> list[Superposition]:
    """It uses all cores, unless `joblib.parallel_config` sets a number."""
    from joblib import Parallel, delayed
    from joblib.parallel import get_active_backend

    aligner = installed_aligner()
    paths = [_cache_path(aligner, a, b) for a, b in pairs]
    found = {k: known for k, path in enumerate(paths) if (known := _recall(path, *pairs[k]))}
    missing = [k for k in range(len(pairs)) if k not in found]
    cells = sum(len(pairs[k][0].placed) * len(pairs[k][1].placed) for k in missing)
    is_quick = aligner.holds_the_gil and cells < _WORTH_PROCESSES
    workers = Parallel(
        1 if is_quick else get_active_backend()[1] or -1,
        backend="loky" if aligner.holds_the_gil else "threading",
        return_as="generator",
    )
    with stage("Aligning structures") as progress:
        tasks = (delayed(aligner.superpose)(*(c.coordinates for c in pairs[k])) for k in missing)
        for done, (k, result) in enumerate(zip(missing, workers(tasks), strict=True), 1):
            found[k] = result
            _remember(paths[k], result)
            progress(done, len(missing))
    return [found[k] for k in range(len(pairs))]


def _cache_path(aligner: Aligner, a: Chain, b: Chain) -> Path:
    key = hashlib.sha256(f"{aligner.name} {a.digest} {b.digest}".encode()).hexdigest()
    return cache_folder() / f"superpositions-{_CACHE_FORMAT}" / key[:2] / key[2:32]


def _recall(path: Path, a: Chain, b: Chain) -> Superposition | None:
    with suppress(OSError, ValueError, TypeError):
        score_a, score_b, columns = json.loads(path.read_bytes())
        known = Superposition(float(score_a), float(score_b), str(columns))
        lengths = [len(known.columns) - known.columns.count(other) for other in "ba"]
        if lengths == [len(a.placed), len(b.placed)]:
            return known
    return None


def _remember(path: Path, result: Superposition) -> None:
    with suppress(OSError):  # without a cache, the next run only takes as long as this one
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            scratch.write_text(json.dumps(result))
