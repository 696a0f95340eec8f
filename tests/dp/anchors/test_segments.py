"""Anchors and chains against their definitions, written out plainly."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from paramtune.dp.anchors.chaining import best_chain
from paramtune.dp.anchors.segments import Cutoffs, anchors_from_seeds, anchors_from_sweep

FINDERS = [anchors_from_seeds, anchors_from_sweep]
QUADRATIC, MIXED, SPARSE = 1 << 40, 3, 0


def plain_anchors(cells, cutoffs):
    anchors = []
    for diagonal in range(-len(cells), cells.shape[1]):
        line, i0, j0 = cells.diagonal(diagonal), max(-diagonal, 0), max(diagonal, 0)
        start = end = run = best = 0
        for k, score in enumerate([*line, -np.inf]):
            run += score
            if run < 0 or run - best <= cutoffs.drop:
                seeds = line[start:end] + line[start + 1 : end + 1] if best else np.zeros(0)
                if best > cutoffs.anchor and (seeds > cutoffs.seed).any():
                    anchors.append([i0 + start, j0 + start, end - start + 1])
                start, run, best = k + 1, 0, 0
            elif run >= best:
                best, end = run, k
    return sorted(anchors)


def cells_of(segments):
    return sorted((i + k, j + k) for i, j, length in segments for k in range(length))


def plain_chain(cells, anchors, alpha, beta):
    """The recurrence over all earlier cells, with its rule for ties."""
    starts, best = {(i, j) for i, j, _ in anchors}, {}
    for i, j in cells_of(anchors):
        links = [
            (total - alpha - beta * abs(j - i - (q - p)), (p, q), path)
            for (p, q), (total, path) in best.items()
            if p < i and q < j
        ]
        options = [] if (i, j) in starts else [best[i - 1, j - 1]]
        options += [max(links)[::2]] if links else []
        total, path = max([*options, (0, [])], key=lambda option: option[0])
        best[i, j] = total + cells[i, j], [*path, (i, j)]
    return max(((total, cell, path) for cell, (total, path) in best.items()), default=(0, 0, []))[
        ::2
    ]


def enumerated_best(cells, anchors, alpha, beta):
    starts, pool, best = {(i, j) for i, j, _ in anchors}, cells_of(anchors), 0
    for size in range(1, min(cells.shape) + 1):
        for chain in itertools.combinations(pool, size):
            steps = list(itertools.pairwise(chain))
            if all(p < i and q < j for (p, q), (i, j) in steps):
                links = sum(
                    alpha + beta * abs(j - i - (q - p))
                    for (p, q), (i, j) in steps
                    if (i - p, j - q) != (1, 1) or (i, j) in starts
                )
                best = max(best, sum(cells[cell] for cell in chain) - links)
    return best


@st.composite
def problems(draw, longest):
    random = np.random.default_rng(draw(st.integers(0, 1 << 30)))
    m, n = random.integers(0, longest + 1, 2)
    letters = random.integers(1, 8)
    scores = random.integers(-random.integers(3, 9), 5, (letters, m))
    b = random.integers(0, letters, n).astype(np.uint8)
    cutoffs = Cutoffs(*(int(random.integers(*span)) for span in [(-2, 7), (0, 9), (-9, 1)]))
    return scores, b, cutoffs


@pytest.mark.parametrize("find", FINDERS)
@pytest.mark.parametrize(("drop", "spans"), [(-17, [[1, 1, 4], [7, 7, 2]]), (-19, [[1, 1, 8]])])
def test_known_diagonal(find, drop, spans):
    scores = np.full((10, 10), -99)
    np.fill_diagonal(scores, [-2, 9, 9, -8, 12, -9, -9, 11, 10, -1])
    assert find(scores, np.arange(10, dtype=np.uint8), Cutoffs(6, 17, drop)).tolist() == spans


@settings(max_examples=150)
@given(problems(70))
def test_both_filters_find_what_a_full_scan_does(problem):
    scores, b, cutoffs = problem
    expected = plain_anchors(scores[b].T, cutoffs)
    for find in FINDERS:
        assert find(scores, b, cutoffs).tolist() == expected


@settings(max_examples=200)
@given(problems(24), st.integers(0, 6), st.integers(0, 2))
def test_both_chainers_give_the_chain_of_the_recurrence(problem, alpha, beta):
    scores, b, cutoffs = problem
    anchors = anchors_from_sweep(scores, b, cutoffs)
    expected = plain_chain(scores[b].T, anchors.tolist(), alpha, beta)
    for few in QUADRATIC, MIXED, SPARSE:
        score, blocks = best_chain(scores, b, anchors, alpha, beta, few)
        assert (score, cells_of(blocks.tolist())) == expected


@settings(max_examples=100)
@given(problems(5), st.integers(0, 4), st.integers(0, 2))
def test_no_chain_is_better(problem, alpha, beta):
    scores, b, _ = problem
    anchors = anchors_from_sweep(scores, b, Cutoffs(0, 1, -5))
    score, _ = best_chain(scores, b, anchors, alpha, beta, SPARSE)
    assert score == enumerated_best(scores[b].T, anchors.tolist(), alpha, beta)
