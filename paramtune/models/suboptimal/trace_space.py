"""All traces of one pair under an affine model: samples, Zuker's suboptimals and robustness."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paramtune.arrays import Array, Codes, Floats, Integers, Positions
from paramtune.dp.affine import costs as kinds
from paramtune.dp.suboptimal import grid as steps
from paramtune.dp.suboptimal.grid import Grid, M, X, Y, fill, walk_back
from paramtune.models.gaps import cost_tables, weight_classes
from paramtune.models.optimal.model import OptimalModel
from paramtune.scoring.fixed_point import UNIT, fixed_point
from paramtune.scoring.parameter import Values
from paramtune.sequences.alignment import Alignment, Mode, trace_of
from paramtune.sequences.sequence import Sequence


@dataclass(frozen=True, eq=False)
class TraceSpace:
    """The traces of `a` and `b`, one path each. `grid` scores them in steps of 1 / `UNIT`."""

    a: Sequence
    b: Sequence
    mode: Mode
    grid: Grid

    @classmethod
    def of(cls, model: OptimalModel, a: Sequence, b: Sequence, values: Values) -> TraceSpace:
        mode, weighted = model.setup.mode, model.setup.has_structure
        costs = cost_tables([model.terms(values)], mode, weighted=weighted)[0]
        cells = model.cell_scores(a, b, values)
        pairs = fixed_point(cells, model.cell_decimals) if a.profile else fixed_point(cells)
        gaps = _gap_scores(costs, weight_classes(b, weighted=weighted)[:-1])
        kinds_a = np.zeros(len(a) + 1, np.intp)
        kinds_a[[0, -1]] = 1
        outside = -np.inf if mode == "global" else 0.0
        ends_a, ends_b = np.full((2, len(a) + 1), outside), np.full((2, len(b) + 1), outside)
        if mode == "global-local":
            first, later = gaps[1, 1:, steps.Y_FIRST], gaps[1, 1:, steps.Y_LATER]
            ends_b[0, 1:] = np.cumsum(later) + (first - later)[:1]
            ends_b[1, :-1] = np.cumsum(later[::-1])[::-1] + first - later
        pair_scores = (pairs + costs[0, kinds.BIAS]).astype(np.float64)
        origin = 0.0 if mode == "global" else -np.inf
        grid = Grid(pair_scores, kinds_a, np.arange(len(b) + 1), gaps, ends_a, ends_b, origin)
        return cls(a, b, mode, grid)

    @property
    def empty_score(self) -> float:
        """The score of the empty trace where the tables leave it out, and -inf in global mode."""
        return float(self.grid.ends_a[0, -1] + self.grid.ends_b[0, -1])

    def alignment(self, partner: Positions, score: float) -> Alignment:
        trace = trace_of(partner, len(self.b), local=self.mode == "local")
        return Alignment(self.a, self.b, float(score) / UNIT, trace)

    def unpaired(self) -> Positions:
        return np.full(len(self.a), -1, np.int32)

    def total(self, sums: Floats, temperature: float) -> float:
        """temperature * ln Z, from the table of sums at that temperature."""
        return temperature * float(np.logaddexp.reduce(self._endings(sums) / temperature))

    def sample(self, sums: Floats, temperature: float, count: int, seed: int) -> list[Alignment]:
        """Draw traces from the table of sums at that temperature."""
        random, endings = np.random.default_rng(seed), self._endings(sums)
        chances = np.exp((endings - endings.max()) / temperature)
        samples = []
        for ending in random.choice(len(chances), count, p=chances / chances.sum()):
            noise = random.gumbel(0, temperature, self._no_noise.shape)
            samples.append(self._walk_from(sums, int(ending), noise))
        return samples

    def zuker(self) -> Iterator[Alignment]:
        """The optimum, then by falling score the best trace through each pair not yet listed."""
        m, n = self.grid.pairs.shape
        listed = np.zeros((m, n), np.bool_)
        best_ending = int(self._endings(self._forward).argmax())
        alignment = self._walk_from(self._forward, best_ending, self._no_noise)
        candidates = iter(np.argsort(-self._through, axis=None, kind="stable"))
        while True:
            yield alignment
            partner = alignment.partner
            listed[partner >= 0, partner[partner >= 0]] = True
            cell = next((cell for cell in candidates if not listed.flat[cell]), None)
            if cell is None:
                return
            alignment = self._best_through(*divmod(int(cell), n))

    def robustness(self) -> Floats:
        """For each pair, the best score with it less the best score without it."""
        through = self._through
        rivals = np.column_stack([through, self._best_unpaired()])
        second, first = np.hsplit(np.partition(rivals, -2, axis=1)[:, -2:], 2)
        return (through - np.where(through == first, second, first)) / UNIT

    @cached_property
    def _forward(self) -> Floats:
        return fill(self.grid, 0.0)

    @cached_property
    def _mirror(self) -> Grid:
        """Both sequences reversed, and swapped so that the gaps keep their order.

        A step into a cell becomes one out of it, which keeps its score if gaps are not weighted.
        """
        grid = self.grid
        gaps = grid.gaps.transpose(1, 0, 2)[
            ..., [steps.X_FIRST, steps.X_LATER, steps.Y_FIRST, steps.Y_LATER]
        ]
        kept: list[Array] = [grid.pairs.T, grid.kinds_b, grid.kinds_a, grid.ends_b, grid.ends_a]
        pairs, kinds_a, kinds_b, ends_a, ends_b = (np.flip(each).copy() for each in kept)
        return Grid(pairs, kinds_a, kinds_b, gaps.copy(), ends_a, ends_b, grid.origin)

    @cached_property
    def _backward(self) -> Floats:
        return fill(self._mirror, 0.0)

    @cached_property
    def _through(self) -> Floats:
        """For each pair, the best score of a trace that holds it."""
        return self._forward[1:, 1:, M] + np.flip(self._backward[1:, 1:, M].T) - self.grid.pairs

    @cached_property
    def _no_noise(self) -> Floats:
        return np.zeros((len(self.a) + len(self.b) + 1, 4))

    def _endings(self, table: Floats) -> Floats:
        """The table's entries for whole traces: by last state, or by last cell and then empty."""
        if self.mode == "global":
            return table[-1, -1]
        return np.append(self._by_last_pair(table), self.empty_score)

    def _by_last_pair(self, table: Floats) -> Floats:
        return table[..., M] + self.grid.ends_a[1, :, None] + self.grid.ends_b[1]

    def _best_unpaired(self) -> Floats:
        """For each residue of a, the best score of a trace that leaves it unpaired."""
        grid, backward = self.grid, np.flip(self._backward.transpose(1, 0, 2), axis=(0, 1))
        # Both halves open the gap and hold the residue.
        twice = grid.gaps[0, grid.kinds_b, steps.X_FIRST]
        in_gap = (self._forward[1:, :, X] + backward[:-1, :, Y] - twice).max(axis=1)
        ended = self._by_last_pair(self._forward).max(axis=1)
        begun = (backward[..., M] + grid.ends_a[0, :, None] + grid.ends_b[0]).max(axis=1)
        after_end = np.maximum.accumulate(ended)[:-1]
        before_beginning = np.maximum.accumulate(begun[::-1])[::-1][1:]
        return np.max([in_gap, after_end, before_beginning], axis=0).clip(min=self.empty_score)

    def _best_through(self, i: int, j: int) -> Alignment:
        m, n = self.grid.pairs.shape
        partner, mirrored = self.unpaired(), np.full(n, -1, np.int32)
        walk_back(self.grid, self._forward, M, i + 1, j + 1, self._no_noise, partner)
        walk_back(self._mirror, self._backward, M, n - j, m - i, self._no_noise, mirrored)
        later = np.flatnonzero(mirrored >= 0)
        partner[m - 1 - mirrored[later]] = n - 1 - later
        return self.alignment(partner, self._through[i, j])

    def _walk_from(self, table: Floats, ending: int, noise: Floats) -> Alignment:
        (m, n), partner = self.grid.pairs.shape, self.unpaired()
        if self.mode == "global":
            score = walk_back(self.grid, table, ending, m, n, noise, partner)
        elif ending == (m + 1) * (n + 1):
            score = self.empty_score
        else:
            i, j = divmod(ending, n + 1)
            score = walk_back(self.grid, table, M, i, j, noise, partner) + self.grid.ends_b[1, j]
        return self.alignment(partner, score)


def _gap_scores(costs: Integers, classes: Codes) -> Floats:
    """`Grid.gaps` for inner and outer rows, and for each column."""
    own, opposite = costs[classes[:, kinds.RESIDUE]], costs[classes[:, kinds.PLACE]]
    inner = slice(kinds.INNER_GAP, kinds.INNER_GAP + 2)
    terms = np.tile(np.hstack([own[:, inner], opposite[:, inner]]), (2, 1, 1))
    terms[1, :, steps.Y_FIRST : steps.Y_LATER + 1] = own[
        :, kinds.END_RIGHT_GAP : kinds.END_RIGHT_GAP + 2
    ]
    terms[:, [0, -1], steps.X_FIRST :] = opposite[
        [0, -1], kinds.END_DOWN_GAP : kinds.END_DOWN_GAP + 2
    ]
    terms[..., [steps.Y_FIRST, steps.X_FIRST]] += terms[..., [steps.Y_LATER, steps.X_LATER]]
    return (-terms).astype(np.float64)
