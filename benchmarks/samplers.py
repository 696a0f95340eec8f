"""Gain on other SCOP folds by sampler and number of trials; it sets `auto` and `--trials`.

Its training and test sets come from the project's training folds.
"""

import time

import numpy as np

import paramtune
from benchmarks.common import first_pairs, scop_folds, study

BUDGETS = (32, 128, 256, 512)
SEEDS = range(4)


def split_of(seed):
    """About 1,000 pairs to tune on, and the other folds."""
    references = scop_folds(held_out=False, pairs_per_family=12, seed=seed)
    order = np.random.default_rng(seed).permutation(len(references.alignments))
    return first_pairs(references.with_alignments(references.alignments[k] for k in order), 1000)


def gains(train, test, seed, model, sampler, pull):
    """At each budget: the best trial's gain on both sets, and the seconds of one core."""
    start, seconds = time.process_time(), {}
    trials = study(
        train,
        model=model,
        sampler=sampler,
        trials=BUDGETS[-1],
        holdout=0,
        pull=pull,
        jobs=1,
        seed=seed,
        progress=lambda done, _: seconds.update({done: time.process_time() - start}),
    ).trials
    trained, baseline = (paramtune.evaluate(side).recall for side in (train, test))
    for budget in BUDGETS:
        so_far = trials[:budget].query("not pruned")
        best = so_far.loc[so_far["value"].idxmax()]
        params = best.drop(["model", "raw", "value", "pruned"]).to_dict()
        recall = paramtune.evaluate(test, model=model, params=params).recall
        yield 100 * (best["raw"] - trained), 100 * (recall - baseline), seconds[budget]


def main():
    splits = [split_of(seed) for seed in SEEDS]
    print("Points over the defaults in training / held out (seconds), after trials:", *BUDGETS)
    for model, pull in ("affine", True), ("affine", False), ("dont-care", False):
        for sampler in "cmaes", "tpe", "random":
            runs = [[*gains(*splits[seed], seed, model, sampler, pull)] for seed in SEEDS]
            cells = ("{:.2f} / {:.2f} ({:.1f})".format(*mean) for mean in np.mean(runs, axis=0))
            print(model, "" if pull else "--no-pull", sampler, *cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
