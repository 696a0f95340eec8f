"""Simulated protein families with conserved cores and loose loops."""

from dataclasses import replace

import numpy as np

from paramtune.arrays import Floats
from paramtune.formats.draft import Draft, build
from paramtune.references.collection import References, default_pairs_per_family
from paramtune.sequences.sequence import STANDARD_LETTERS, Msa

_AMINO_ACIDS = np.array(list(STANDARD_LETTERS["protein"]))
# Roughly those of natural proteins, per thousand and in the order of the letters.
_FREQUENCIES = np.array(
    [78, 19, 54, 63, 39, 74, 22, 51, 57, 90, 22, 45, 52, 43, 51, 71, 58, 64, 13, 32]
)
_FAMILIES = 40
_MEMBERS = 6
# A loose segment's least length, its chance of a long insertion, and the mean length of that.
_LOOP = 1, 0.1, 18
_END = 0, 0.35, 45


def simulate(seed: int = 0) -> References:
    """Forty simulated families of six distant proteins.

    Members descend from one ancestor by substitutions that follow BLOSUM62. Their helices and
    strands keep their length and are the core; loops and ends change faster, and in length.
    """
    settings = References((), seed=seed, simulated=True)
    random, changes = np.random.default_rng(seed), _substitution_thresholds()
    families = tuple(_family(f"simulated{n + 1:02}", changes, random) for n in range(_FAMILIES))
    cap = default_pairs_per_family(families)
    return replace(settings, alignments=families, pairs_per_family=cap)


def _substitution_thresholds() -> Floats:
    """For each amino acid, the cumulative chances of what it becomes in one step."""
    from scoring_matrices import ScoringMatrix

    blosum = ScoringMatrix.from_name("BLOSUM62").shuffle("".join(_AMINO_ACIDS))
    half_bits = np.array([blosum[letter] for letter in _AMINO_ACIDS.tolist()])
    chances = _FREQUENCIES * 2 ** (half_bits / 2)
    return (chances / chances.sum(1, keepdims=True)).cumsum(1)[:, :-1]


def _family(name: str, changes: Floats, random: np.random.Generator) -> Msa:
    def descendants(length: int, rate: float) -> list[str]:
        ancestor = random.choice(len(_AMINO_ACIDS), length, p=_FREQUENCIES / _FREQUENCIES.sum())
        members = np.tile(ancestor, (_MEMBERS, 1))
        for _ in range(2):
            changed = (random.random((*members.shape, 1)) > changes[members]).sum(-1)
            members = np.where(random.random(members.shape) < rate, changed, members)
        return ["".join(letters) for letters in _AMINO_ACIDS[members]]

    def loose(shortest: int, long_chance: float, long_mean: int) -> list[str]:
        """Mostly short, but now and then a member has a long insertion."""
        means = np.where(random.random(_MEMBERS) < long_chance, long_mean, 3)
        lengths = shortest + random.poisson(means * random.uniform(0.5, 1.5, _MEMBERS))
        rows = zip(descendants(lengths.max(), 0.9), lengths, strict=True)
        return [row[:length].lower().ljust(len(row), "-") for row, length in rows]

    rate = random.uniform(0.3, 0.5)
    segments = [[row[::-1] for row in loose(*_END)]]
    states = "C" * len(segments[0][0])
    for remaining in reversed(range(random.integers(4, 8))):
        core = descendants(int(random.integers(11, 24)), rate)
        loop = loose(*(_LOOP if remaining else _END))
        segments += [core, loop]
        states += random.choice(["H", "E"]) * len(core[0]) + "C" * len(loop[0])
    names = [f"{name}_{n + 1}" for n in range(_MEMBERS)]
    rows = ["".join(pieces) for pieces in zip(*segments, strict=True)]
    return build(Draft(names, rows, structures=dict.fromkeys(range(_MEMBERS), states)), name, {})
