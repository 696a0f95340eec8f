"""The time that `subopt` takes on one simulated pair of 300 residues each, once compiled."""

import time

import numpy as np

from paramtune.api.subopt import subopt
from paramtune.sequences.sequence import STANDARD_LETTERS

JOBS = {
    "Best alignments at distances 0 to 100": lambda found: found.k_alignments(),
    "Those, and the density": lambda found: (found.k_alignments(), found.distances),
    "111 samples": lambda found: found.sample(111),
    "111 of Zuker's suboptimals": lambda found: found.zuker(111),
    "Robustness of all pairs": lambda found: found.robustness,
}


def simulated_pair(length=300, identity=0.3):
    random, letters = np.random.default_rng(0), list(STANDARD_LETTERS["protein"])
    a, others = random.choice(letters, (2, length))
    b = np.where(random.random(length) < identity, a, others)
    return "".join(a), "".join(np.r_[b[:80], b[90:200], others[:10], b[200:]])


def milliseconds(job, mode):
    start = time.process_time()
    job(subopt(*simulated_pair(), mode=mode, max_distance=100))
    return 1e3 * (time.process_time() - start)


def main():
    print("| Simulated 300 × 300 pair | Global, ms | Local, ms |\n|---|---|---|")
    for label, job in JOBS.items():
        times = (min(milliseconds(job, mode) for _ in range(4)) for mode in ("global", "local"))
        print(f"| {label} | {' | '.join(f'{each:.0f}' for each in times)} |")


if __name__ == "__main__":
    main()
