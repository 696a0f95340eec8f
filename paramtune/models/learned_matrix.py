"""Learn a family's own substitution matrix from its reference pairs.

The matrix starts as that of `posterior`, and moves so that the reference's core pairs become more
probable among all alignments. Similar letters move together, which is what lets a few pairs teach
210 entries. How much of the move is kept, the *share*, is judged on pairs that it was not fitted
to: the sequences are dealt into four parts, and a pair is judged by a fit that saw neither of its
two parts.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from paramtune.arrays import Codes, Floats, Indices, Positions
from paramtune.dp.posterior.partition import Posteriors, forward_backward, uniform_gaps
from paramtune.models.base import Setup, Spread
from paramtune.models.posterior import Posterior
from paramtune.scoring.matrix import Matrix
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import LETTERS, STANDARD_LETTERS, Alphabet, encode

LEARNED = "learned"
_PARTS = 4
_STEPS, _PAIRS_A_STEP, _RATE, _DECAY = 32, 5, 0.035, 0.3
_BETA_1, _BETA_2, _EPSILON = 0.8, 0.95, 0.05  # short memories, since the steps are few
_REWARD = 2.0  # nats on each core pair
_SIMILAR, _WHOLE_ROW = 0.5, 0.3  # how far an entry draws those of similar letters, and of all
_LONGEST = 300  # residues; of a longer pair, each step sees one stretch
_MOST_JUDGED = 120
_SHARES = (0.5, 0.25, 0.75, 0, 1, 1.25)  # the first is taken if pairs are too few to judge


class Learned(NamedTuple):
    """A learned matrix, and its siblings for tuning gap costs without flattering it."""

    matrix: Matrix
    start: Matrix
    # How much of the fitted change was kept. At 0, `matrix` has shrunk to `start`.
    share: float
    # For each of the pairs, a matrix that was learned in the same way without its sequences. At
    # most six are distinct, each with a name of its own.
    unseen: list[Matrix]


def learn_matrix(pairs: list[Pair], setup: Setup, seed: int, spread: Spread) -> Learned:
    learner = _Learner(setup, seed)
    parts = _parts(pairs, seed)
    twos = list(combinations(range(_PARTS), 2))
    left_out = [next(two for two in twos if own <= {*two}) for own in parts]
    folds = sorted(set(left_out))
    dealt = list(zip(pairs, parts, strict=True))
    subsets = [[pair for pair, own in dealt if own.isdisjoint(two)] for two in folds]
    whole, *others = spread(learner.fit, [pairs, *subsets])
    changes = dict(zip(folds, others, strict=True))
    judged = np.random.default_rng(seed).permutation(len(pairs))[:_MOST_JUDGED]
    cases = [(pairs[k], changes[left_out[k]]) for k in judged]
    share = _SHARES[int(np.argmax(spread(partial(learner.accuracy, cases), list(_SHARES))))]
    names = {two: f"{LEARNED} {number}" for number, two in enumerate(folds, 1)}
    siblings = {two: learner.matrix(names[two], share * changes[two]) for two in folds}
    unseen = [siblings[two] for two in left_out]
    return Learned(learner.matrix(LEARNED, share * whole), learner.start, share, unseen)


def starting_matrix(setup: Setup) -> Matrix:
    model = Posterior(setup.plain())
    return model.matrix(model.complete())


def _parts(pairs: list[Pair], seed: int) -> list[set[int]]:
    """Those of each pair's two sequences. Families stay whole if there are enough of them."""
    by_family = len({pair.family for pair in pairs}) >= _PARTS
    units = [[p.family] if by_family else [p.a.residues, p.b.residues] for p in pairs]
    distinct = list(dict.fromkeys(unit for some in units for unit in some))
    order = np.random.default_rng(seed).permutation(len(distinct)).tolist()
    part = {unit: place % _PARTS for unit, place in zip(distinct, order, strict=True)}
    return [{part[unit] for unit in some} for some in units]


class _Stretch(NamedTuple):
    """Letter codes, and the positions of the core pairs."""

    a: Codes
    b: Codes
    core: tuple[Indices, Positions]


class _Learner:
    """A change is a (26, 26) array in nats."""

    def __init__(self, setup: Setup, seed: int) -> None:
        values = Posterior(setup.plain()).complete()
        self.start, self._temperature = starting_matrix(setup), float(values["temperature"])
        names = "gap_open", "gap_extend", "end_open", "end_extend"
        self._gaps = [float(values[name]) / self._temperature for name in names]
        self._basis, self._seed = _basis(self.start, setup.alphabet), seed

    def matrix(self, name: str, change: Floats) -> Matrix:
        scores = (self.start.scores + self._temperature * change).round(1) + 0.0
        scores = np.maximum(scores, scores.T)  # rounding may have parted equal entries
        scores.flags.writeable = False
        return replace(self.start, name=name, scores=scores)

    def fit(self, pairs: list[Pair]) -> Floats:
        """Adam (Kingma and Ba 2015), averaged over the second half of its steps."""
        basis = self._basis
        if not pairs:
            return np.zeros_like(self.start.scores)
        weights, mean, square, total = np.zeros((4, basis.shape[1], basis.shape[1]))
        stretches = self._stretches(pairs)
        for step in range(1, _STEPS + 1):
            change = basis @ weights @ basis.T
            gradient = sum(self._gradient(next(stretches), change) for _ in range(_PAIRS_A_STEP))
            gradient = basis.T @ gradient @ basis / _PAIRS_A_STEP - _DECAY * weights
            mean = _BETA_1 * mean + (1 - _BETA_1) * gradient
            square = _BETA_2 * square + (1 - _BETA_2) * gradient**2
            spread = np.sqrt(square / (1 - _BETA_2**step)) + _EPSILON
            weights += _RATE * mean / (1 - _BETA_1**step) / spread
            if step > _STEPS // 2:
                total += weights
        return self._centred(basis @ total @ basis.T / (_STEPS - _STEPS // 2), pairs)

    def accuracy(self, cases: list[tuple[Pair, Floats]], share: float) -> float:
        """The expected recall, which is smoother than that of one alignment."""
        rng = np.random.default_rng(self._seed)
        stretches = ((_stretch(pair, rng), share * change) for pair, change in cases)
        recalls = [self._sums(s, change).probabilities[s.core].mean() for s, change in stretches]
        return float(np.mean(recalls))

    def _centred(self, change: Floats, pairs: list[Pair]) -> Floats:
        """A rise of all scores only stands in for other gap costs, which the study tunes."""
        is_learned = self._basis.any(axis=1)
        letters = np.concatenate([side.codes for pair in pairs for side in (pair.a, pair.b)])
        counts = np.bincount(letters, minlength=len(LETTERS)) * is_learned
        mean = counts @ change @ counts / max(counts.sum(), 1) ** 2
        return change - mean * np.outer(is_learned, is_learned)

    def _stretches(self, pairs: list[Pair]) -> Iterator[_Stretch]:
        rng = np.random.default_rng(self._seed)
        while True:
            yield from (_stretch(pairs[k], rng) for k in rng.permutation(len(pairs)))

    def _gradient(self, stretch: _Stretch, change: Floats) -> Floats:
        """The letter pairs that are expected with the core rewarded, less those without."""
        rewarded, free = (self._sums(stretch, change, r).probabilities for r in (_REWARD, 0))
        one_hot = np.eye(len(LETTERS))
        counts = one_hot[stretch.a].T @ (rewarded - free) @ one_hot[stretch.b]
        return (counts + counts.T) / 2

    def _sums(self, stretch: _Stretch, change: Floats, reward: float = 0) -> Posteriors:
        scores = (self.start.scores / self._temperature + change)[stretch.a][:, stretch.b]
        scores[stretch.core] += reward
        return forward_backward(scores, *(uniform_gaps(size, *self._gaps) for size in scores.shape))


def _basis(start: Matrix, alphabet: Alphabet) -> Floats:
    """Shape (26, standard letters): the square root of their likeness. Rare letters stay put."""
    codes = encode(STANDARD_LETTERS[alphabet])
    likeness = np.eye(len(codes)) + _SIMILAR * np.corrcoef(start.scores[codes][:, codes])
    values, vectors = np.linalg.eigh(likeness + _WHOLE_ROW)
    basis = np.zeros((len(LETTERS), len(codes)))
    basis[codes] = vectors * np.sqrt(values) @ vectors.T
    if alphabet == "nucleotide":
        basis[encode("U")] = basis[encode("T")]
    return basis


def _stretch(pair: Pair, rng: np.random.Generator) -> _Stretch:
    in_a = np.flatnonzero(pair.core_partner >= 0)
    in_b = pair.core_partner[in_a]
    middle = rng.integers(len(in_a))
    start_a, start_b = (
        max(0, min(int(positions[middle]) - _LONGEST // 2, len(side) - _LONGEST))
        for positions, side in ((in_a, pair.a), (in_b, pair.b))
    )
    in_a, in_b = in_a - start_a, in_b - start_b
    inside = (np.minimum(in_a, in_b) >= 0) & (np.maximum(in_a, in_b) < _LONGEST)
    a, b = pair.a.codes[start_a:][:_LONGEST], pair.b.codes[start_b:][:_LONGEST]
    return _Stretch(a, b, (in_a[inside], in_b[inside]))
