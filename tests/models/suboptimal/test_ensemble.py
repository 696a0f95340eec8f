import math
import re
from collections import Counter, defaultdict
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import chisquare

from paramtune import limits
from paramtune.api.subopt import subopt
from paramtune.dp.posterior.partition import uniform_gaps
from paramtune.errors import InputError
from paramtune.scoring.matrix import load_matrix
from paramtune.sequences.alignment import Alignment, trace_of
from paramtune.sequences.sequence import Sequence, encode
from tests.traces import pairs_of, scored_traces

modes = pytest.mark.parametrize("mode", ["global", "local", "global-local"])
letters = st.text("WKCA", min_size=1, max_size=5)
costs = st.sampled_from([0, 0.1, 1, 4])
parameters = st.fixed_dictionaries(
    dict.fromkeys(["gap_open", "gap_extend", "end_open", "end_extend"], costs)
    | {"bias": st.sampled_from([0, -4, 0.3])}
)
PAPER = {"matrix": "BLOSUM45", "params": {"gap_open": 12, "gap_extend": 2}}


def oracle(ensemble):
    a, b, values = ensemble.a.residues, ensemble.b.residues, ensemble.params
    scores = load_matrix(values["matrix"]).scores[encode(a)][:, encode(b)] + values["bias"]
    terms = [values[name] for name in ("gap_open", "gap_extend", "end_open", "end_extend")]
    gaps = uniform_gaps(len(a), *terms), uniform_gaps(len(b), *terms)
    traces = scored_traces(scores, *gaps, ensemble.mode)
    return {trace: round(score, 6) for trace, score in traces.items()}


def alignment_of(a, b, trace):
    partner = np.array([dict(trace).get(i, -1) for i in range(len(a))], np.int32)
    return Alignment(Sequence("a", a), Sequence("b", b), 0, trace_of(partner, len(b), local=False))


def small(a, b, mode, params, **options):
    return subopt(a, b, mode=mode, params=params, alphabet="protein", **options)


@modes
@given(letters, letters, parameters, st.integers(0, 10), st.sampled_from([0.05, 3]), st.data())
def test_k_optima_ties_and_density_equal_enumeration(mode, a, b, params, reach, temperature, data):
    traces = oracle(small(a, b, mode, params))
    start = data.draw(st.sampled_from(list(traces)))
    options = {"start": alignment_of(a, b, start), "max_distance": reach}
    ensemble = small(a, b, mode, params, temperature=temperature, **options)
    by_distance = defaultdict(dict)
    for trace, score in traces.items():
        by_distance[len(set(trace) ^ set(start))][trace] = score
    log_z = logsumexp(np.array(list(traces.values())) / temperature)

    assert ensemble.log_z == pytest.approx(log_z)
    assert list(ensemble.distances.distance) == sorted(k for k in by_distance if k <= reach)
    for k, score, density in ensemble.distances.itertuples(index=False):
        scores = by_distance[k]
        assert score == max(scores.values())
        assert sorted(map(pairs_of, ensemble.ties(k))) == sorted(
            trace for trace in scores if scores[trace] == score
        )
        weights = [math.exp(each / temperature - log_z) for each in scores.values()]
        assert density == pytest.approx(sum(weights), rel=1e-8, abs=1e-200)


@modes
@given(letters, letters, parameters)
def test_robustness_probabilities_and_zuker_equal_enumeration(mode, a, b, params):
    ensemble = small(a, b, mode, params, temperature=4)
    traces = oracle(ensemble)
    through = {}
    for pair in np.ndindex(len(a), len(b)):
        holding = [score for trace, score in traces.items() if pair in trace]
        through[pair] = max(holding)
        without = max(score for trace, score in traces.items() if pair not in trace)
        assert ensemble.robustness[pair] == pytest.approx(through[pair] - without)
        weight = np.exp(np.array(holding) / 4 - ensemble.log_z).sum()
        assert ensemble.probabilities[pair] == pytest.approx(weight)

    optimum, *others = ensemble.zuker()
    assert optimum.score == traces[pairs_of(optimum)] == max(traces.values())
    unseen = through.keys() - set(pairs_of(optimum))
    for alignment in others:
        assert alignment.score == traces[pairs_of(alignment)] == max(map(through.get, unseen))
        assert unseen & set(pairs_of(alignment))
        unseen -= set(pairs_of(alignment))
    assert not unseen


@modes
def test_samples_come_with_their_boltzmann_frequencies(mode):
    params = {"gap_open": 2, "gap_extend": 1, "end_open": 0.5}
    ensemble = small("WKCA", "KCC", mode, params, temperature=8)
    traces, samples = oracle(ensemble), ensemble.sample(6000, seed=1)
    assert all(sample.score == traces[pairs_of(sample)] for sample in samples)
    counts = Counter(map(pairs_of, samples))
    expected = [6000 * math.exp(score / 8 - ensemble.log_z) for score in traces.values()]
    assert chisquare([counts[trace] for trace in traces], expected).pvalue > 0.001
    assert [*map(pairs_of, ensemble.sample(9))] == [*map(pairs_of, ensemble.sample(9))]


def test_known_values():
    ensemble = subopt("WKCAD", "WCD", temperature=5, **PAPER)
    assert pairs_of(ensemble.start) == ((0, 0), (2, 1), (4, 2))
    assert list(ensemble.distances.score) == [6, -10, 5, -17, -7, -37]
    assert list(ensemble.ties(6)) == list(ensemble.ties(99)) == []
    assert ensemble.log_z == pytest.approx(2.214707)
    assert list(ensemble.pairs.probability[:2]) == pytest.approx([0.976460, 0.441159], abs=1e-6)
    assert [each.score for each in ensemble.zuker(margin=1)] == [6, 5]
    # At a temperature this high every alignment weighs 1.
    flat = subopt("WKCAD", "WCD", temperature=1e6, **PAPER)
    assert list(56 * flat.distances.density) == pytest.approx([1, 3, 7, 15, 17, 13], rel=1e-3)


def test_from_the_empty_start_the_distance_is_the_number_of_pairs():
    found = subopt("WKCAD", "WCD", start="empty").k_alignments()
    assert {k: len(pairs_of(each)) for k, each in found.items()} == {0: 0, 1: 1, 2: 2, 3: 3}


def test_ties_are_listed_lazily():
    free = {"gap_open": 0, "gap_extend": 0}
    ties = subopt("W" * 80, "W" * 80, params=free, start="empty").ties(40)
    assert len({pairs_of(each) for each in islice(ties, 50)}) == 50


def test_density_sums_to_one_when_weights_are_past_the_range_of_floats():
    random = np.random.default_rng(0)
    a, b = ("".join(random.choice(list("ACDEFGHIKW"), size)) for size in (150, 40))
    ensemble = subopt(a, b, temperature=0.01, start="empty", max_distance=None)
    assert ensemble.distances.density.sum() == pytest.approx(1)


def test_entropy_diversity_and_core_correlation(tmp_path):
    ensemble = subopt("WK", "W")
    both = [alignment_of("WK", "W", [pair]) for pair in ((0, 0), (1, 0))]
    assert list(ensemble.entropy(both).entropy) == pytest.approx([math.log(2)] * 3)
    assert ensemble.diversity(both) == pytest.approx(1)

    reference = tmp_path / "reference.fasta"
    reference.write_text(">a\nWCkd\n>b\nWCe-\n")
    both = [alignment_of("WCKD", "WCE", [(0, 0), (1, 1), (i, 2)]) for i in (2, 3)]
    assert subopt("WCKD", "WCE").core_correlation(both, reference) == pytest.approx((1, 1))
    assert np.isnan(subopt("WCKD", "WCE").core_correlation(both[:1], reference)).all()


def test_the_subopt_set_holds_the_best_k_alignments():
    sets = subopt("WKCAD", "WCD", **PAPER).sets(3)
    assert [each.score for each in sets["subopt"]] == [6, 5, -7]
    assert {len(alignments) for alignments in sets.values()} == {3}


def test_a_job_too_large_names_the_largest_distance_that_fits(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 1 << 20)
    a = "WKCAD" * 14
    with pytest.raises(InputError, match=r"--max-distance \d+ would fit") as refusal:
        subopt(a, a)
    fitting = int(re.search(r"--max-distance (\d+)", str(refusal.value))[1])
    assert subopt(a, a, max_distance=fitting).distances.distance.max() == fitting
    with pytest.raises(InputError, match="would fit"):
        subopt(a, a, max_distance=fitting + 1)
    with pytest.raises(InputError, match=r"beside samples.*would fit"):
        subopt(a, a, max_distance=fitting).sample(1)


def test_if_no_distance_fits_the_longest_sequences_that_do_are_named(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 1 << 20)
    with pytest.raises(InputError, match="no --max-distance fits") as refusal:
        subopt("W" * 500, "W" * 500)
    longest = "W" * int(re.search(r"stretches of (\d+)", str(refusal.value))[1])
    assert subopt(longest, longest, max_distance=0).start.aligned_b == longest
    with pytest.raises(InputError, match="no --max-distance fits"):
        subopt(longest + "W", longest + "W", max_distance=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: subopt("", "W"), "empty"),
        (lambda: subopt("W1", "W"), "neither a residue nor a gap"),
        (lambda: subopt("W", "W", mode="glocal"), "unknown mode"),
        (lambda: subopt("W", "W", temperature=0), "temperature must lie"),
        (lambda: subopt("W", "W", max_distance=-1), "max_distance"),
        (lambda: subopt("W", "W", start=alignment_of("K", "W", [])), "not one of"),
        (lambda: subopt("WKC", "WKC", max_distance=1).ties(2), "past max_distance"),
        (lambda: subopt("W", "W", start=""), "path of an alignment"),
        (lambda: subopt("W", "W").sample(-1), "number of samples"),
        (lambda: subopt("W", "W").entropy([]), "at least one"),
        (lambda: subopt("W", "W").entropy(["W"]), "expected an alignment"),
        (lambda: subopt("W", "W").sample(10**9), "at most"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
