"""Section 3 of Almeida, Setubal and Tompa: similar segments between unrelated ones, simulated."""

import numpy as np

from paramtune.scoring.background import background
from paramtune.scoring.matrix import load_matrix
from paramtune.sequences.sequence import STANDARD_LETTERS
from studies.papers.run import listed, p_value, table

PAIRS = 100  # to tune on, and as many to test on
SEGMENTS, SEGMENT_LENGTHS, SPACER_LENGTHS, REDRAWN = 3, (20, 40), (10, 60), 0.5
_REGIONS = {"region_open": "0:40:0.5", "region_pair": "0:3:0.1", "region_space": "0:3:0.1"}
METHODS = [("affine", "global", {}), ("affine", "local", {}), ("dont-care", "global", _REGIONS)]


def experiment(run):
    train, test = (_write_pairs(run.output / f"planted-{seed}.tsv", seed) for seed in (1, 2))
    rows, results = [], []
    for model, mode, regions in METHODS:
        best = run.study("planted", train, model=model, mode=mode, params=regions, holdout=0).best
        result = run.evaluate(test, model=model, mode=mode, params=best)
        results.append(result.pairs["f1"])
        rows.append(
            {
                "Method": f"`{model}`, {mode}",
                "h, g, bias, h′, g′, ḡ": listed(best, "gap_open", "gap_extend", "bias", *regions),
                "Recall": f"{result.recall:.3f}",
                "Precision": f"{result.precision:.3f}",
                "F1": f"{result.f1:.3f}",
                "p": p_value(results[-1], results[0]),
            }
        )
    yield table(f"Planted segments, on {PAIRS} simulated pairs that were not tuned on", rows)


def planted_pair(random):
    """Two gapped rows, in which only the planted residues are paired."""
    letters = list(STANDARD_LETTERS["protein"])
    frequencies = background(load_matrix("BLOSUM62")).frequencies

    def drawn(shortest, longest):
        return random.choice(letters, random.integers(shortest, longest + 1), p=frequencies)

    a = b = ""
    for number in range(SEGMENTS + 1):
        only_a, only_b = ("".join(drawn(*SPACER_LENGTHS)) for _ in range(2))
        a, b = a + only_a + "-" * len(only_b), b + "-" * len(only_a) + only_b
        if number < SEGMENTS:
            segment = drawn(*SEGMENT_LENGTHS)
            length = len(segment)
            copy = np.where(random.random(length) < REDRAWN, drawn(length, length), segment)
            a, b = a + "".join(segment), b + "".join(copy)
    return a, b


def _write_pairs(path, seed):
    random = np.random.default_rng(seed)
    rows = [(f"simulated{number}", *planted_pair(random)) for number in range(PAIRS)]
    lines = [("family", "aligned_a", "aligned_b"), *rows]
    path.write_text("".join("\t".join(line) + "\n" for line in lines))
    return path
