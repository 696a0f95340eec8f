"""Time until the best trial so far reaches a held-out recall, against Optuna around a peer.

The peers are what one would write: Optuna's defaults (TPE, one process, in memory) over the same
ranges. Every clock starts with the pairs read and the libraries loaded.
"""

import gc
import time
from functools import partial

import numpy as np
import optuna
import parasail
from Bio.Align import PairwiseAligner, substitution_matrices

import paramtune
from benchmarks.common import study
from benchmarks.peers import fastest_parasail_kernel
from benchmarks.samplers import split_of

SEEDS = range(5)
SHARE_OF_GAIN = 0.9  # the target, between the defaults and a default study's held-out recall
MOST_PEER_TRIALS = 100
_BLOSUM62 = substitution_matrices.load("BLOSUM62")
_RANGES = {
    "gap_open": (2, 25, 0.5),
    "gap_extend": (0.1, 3, 0.1),
    "end_open": (0, 25, 0.5),
    "end_extend": (0, 1.5, 0.1),
    "bias": (-1, 2, 0.1),
}


def suggest(trial, *names):
    return {n: trial.suggest_float(n, *_RANGES[n][:2], step=_RANGES[n][2]) for n in names}


def biopython_trial(trial, pairs):
    values = suggest(trial, *_RANGES)
    aligner = PairwiseAligner(
        substitution_matrix=_BLOSUM62 + values["bias"],
        open_gap_score=-values["gap_open"] - values["gap_extend"],
        extend_gap_score=-values["gap_extend"],
    )
    aligner.open_end_gap_score = -values["end_open"] - values["end_extend"]
    aligner.extend_end_gap_score = -values["end_extend"]
    found = []
    for pair in pairs:
        blocks = zip(*aligner.align(pair.a.residues, pair.b.residues)[0].aligned, strict=True)
        found.append(sum((pair.core_partner[slice(*i)] == range(*j)).sum() for i, j in blocks))
    return values, found


def parasail_trial(trial, pairs, kernel):
    """It takes whole numbers, so all is in tenths, and its end gaps are free or as inner ones."""
    values = suggest(trial, "gap_open", "gap_extend", "bias")
    opening, extension, bias = (round(10 * value) for value in values.values())
    if trial.suggest_categorical("free_ends", [False, True]):
        values, kernel = values | {"end_open": 0, "end_extend": 0}, kernel.replace("nw", "sg")
    matrix = parasail.blosum62.copy()
    for cell, score in np.ndenumerate(parasail.blosum62.matrix):
        matrix.set_value(*cell, 10 * int(score) + bias)
    align, found = getattr(parasail, kernel), []
    for pair in pairs:
        path = align(pair.a.residues, pair.b.residues, opening + extension, extension, matrix)
        rows = path.traceback
        a, b = (np.frombuffer(row.encode(), "S1") != b"-" for row in (rows.query, rows.ref))
        found.append((pair.core_partner[(a.cumsum() - 1)[a & b]] == (b.cumsum() - 1)[a & b]).sum())
    return values, found


def peer_seconds(run_trial, pairs, reaches, seed):
    """The seconds and trials taken, and whether they were enough."""
    search = optuna.create_study(
        direction="maximize", sampler=optuna.samplers.TPESampler(seed=seed)
    )
    core, seconds = np.array([pair.core_pairs for pair in pairs]), 0
    for number in range(MOST_PEER_TRIALS):
        start, trial = time.perf_counter(), search.ask()
        values, found = run_trial(trial, pairs)
        search.tell(trial, np.mean(found / core))
        seconds += time.perf_counter() - start
        if search.best_trial.number == number and reaches(values):
            return seconds, number + 1, True
    return seconds, MOST_PEER_TRIALS, False


def own_seconds(train, reaches, seed, **settings):
    start, seconds = time.perf_counter(), {}

    def progress(done, total):
        seconds[done] = time.perf_counter() - start

    trials = study(train, holdout=0, seed=seed, progress=progress, **settings).trials
    for done in list(seconds)[1:]:
        so_far = trials[:done].query("not pruned")
        if reaches(so_far.loc[so_far["value"].idxmax(), list(_RANGES)].to_dict()):
            return seconds[done], done, True
    return seconds[done], done, False


def race(seed):
    train, test = split_of(seed)
    baseline = paramtune.evaluate(test).recall
    tuned = paramtune.evaluate(test, params=study(train, holdout=0, seed=seed).best).recall
    target = baseline + SHARE_OF_GAIN * (tuned - baseline)
    print(f"Seed {seed}: defaults {baseline:.4f}, target {target:.4f}")

    def reaches(values):
        return paramtune.evaluate(test, params=values).recall >= target

    gc.collect()
    gc.freeze()  # or whoever meets a full collection pays for walking all of SCOP
    layout = "scan" if "scan" in fastest_parasail_kernel(train.pairs) else "striped"
    in_parasail = partial(parasail_trial, kernel=f"nw_trace_{layout}_16")
    return {
        "paramtune": own_seconds(train, reaches, seed),
        "paramtune --jobs 1": own_seconds(train, reaches, seed, jobs=1),
        "paramtune --no-pull": own_seconds(train, reaches, seed, pull=False),
        "parasail": peer_seconds(in_parasail, train.pairs, reaches, seed),
        "Biopython": peer_seconds(biopython_trial, train.pairs, reaches, seed),
    }


def main():
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    races = [race(seed) for seed in SEEDS]
    own = np.median([each["paramtune"][0] for each in races])
    for name in races[0]:
        seconds, trials, reached = np.array([each[name] for each in races]).T
        print(
            f"{name}: median {np.median(seconds):.2f} s "
            f"({seconds.min():.2f} to {seconds.max():.2f}), {np.median(trials):.0f} trials, "
            f"reached in {reached.sum():.0f} of {len(races)}; "
            f"{np.median(seconds) / own:.1f}x paramtune's time"
        )


if __name__ == "__main__":
    main()
