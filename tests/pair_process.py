"""Pairs simulated from the process behind the pair-HMM scores."""

import numpy as np

from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import STANDARD_LETTERS
from tests.families import msa_of


def simulated_pairs(p_gap, p_substitution, alphabet, *, count, length, seed=0):
    random = np.random.default_rng(seed)
    letters = STANDARD_LETTERS[alphabet]

    def letter():
        return letters[random.integers(len(letters))]

    def inserted():
        return "".join(letter() for _ in range(random.geometric(1 - p_gap) - 1))

    def copy(ancestor):
        return letter() if random.random() < p_substitution else ancestor

    pairs = []
    for _ in range(count):
        a = b = ""
        for _ in range(length):
            only_a, only_b, ancestor = inserted(), inserted(), letter()
            a += only_a + "-" * len(only_b) + copy(ancestor)
            b += "-" * len(only_a) + only_b + copy(ancestor)
        pairs.append(Pair.from_rows("simulated", *msa_of(a, b).rows))
    return pairs
