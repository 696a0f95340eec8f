import math

import numpy as np
import pytest

from paramtune import limits
from paramtune.errors import InputError
from paramtune.models.affine import Affine
from paramtune.models.base import Model, Setup
from paramtune.models.posterior import Posterior
from paramtune.references.reading import read_references
from paramtune.references.simulate import simulate
from paramtune.sequences.sequence import Sequence
from studies.scop_split import is_held_out

A, B = Sequence("a", "WKCAD"), Sequence("b", "WCD")
KNOWN = {"matrix": "BLOSUM45", "gap_open": 12, "gap_extend": 2, "end_open": 12, "end_extend": 2}


def random_batch(model, size):
    random = np.random.default_rng(0)
    ranges = {name: each.search[:2] for name, each in model.parameters.items() if each.search}
    batch = [{name: random.uniform(*ends) for name, ends in ranges.items()} for _ in range(size)]
    batch[1] |= {"temperature": 0.01}  # weights past the range of floats
    batch[2] |= {"temperature": 0.2, "gap_extend": 9, "end_extend": 9}  # paths too light for them
    batch[3] |= {"matrix": "BLOSUM62", "threshold": 0}
    return [model.complete(values) for values in batch]


def test_known_values():
    model = Posterior(Setup())
    values = model.complete({**KNOWN, "temperature": 5})
    alignment = model.align(A, B, values)
    assert model.probabilities(A, B, values)[2, 1] == pytest.approx(0.441159, abs=1e-6)
    assert alignment.aligned_b == "W-C-D"
    assert alignment.score == pytest.approx(5 * 2.214707)
    assert alignment.confidence[[0, 2]] == pytest.approx([0.976460, 0.441159], abs=1e-6)


def test_a_space_is_as_sure_as_its_residue_is_unpaired():
    model = Posterior(Setup())
    values = model.complete({**KNOWN, "temperature": 20, "threshold": 1})
    paired, unpaired = math.exp(15 / 20), math.exp(-28 / 20)
    alignment = model.align(Sequence("a", "W"), Sequence("b", "W"), values)
    assert (alignment.aligned_a, alignment.aligned_b) == ("W-", "-W")
    assert alignment.confidence == pytest.approx([unpaired / (paired + unpaired)] * 2)


@pytest.mark.parametrize("mode", Posterior.modes)
def test_lanes_count_and_score_what_align_does(mode):
    model = Posterior(Setup(mode))
    pairs, batch = list(simulate(0).pairs[::7][:5]), random_batch(model, 11)
    expected = Model.evaluate(model, pairs, batch, claimed=True)
    np.testing.assert_array_equal(model.evaluate(pairs, batch, claimed=True), expected)
    np.testing.assert_array_equal(model.evaluate(pairs, batch[4:5]).found, expected.found[4:5])
    a, others = pairs[0].a, [pair.b for pair in pairs[:2]]
    np.testing.assert_allclose(model.score(a, others, batch), Model.score(model, a, others, batch))


@pytest.mark.parametrize("mode", Posterior.modes)
def test_the_score_falls_to_the_optimum_with_the_temperature(mode):
    pair = simulate(0).pairs[0]
    long = Sequence("long", "GS" * 700 + pair.b.residues)
    cold, best = Posterior(Setup(mode)), Affine(Setup(mode))
    score = cold.align(pair.a, long, cold.complete({**KNOWN, "temperature": 0.001})).score
    assert 0 <= round(score - best.align(pair.a, long, best.complete(KNOWN)).score, 6) < 0.2


@pytest.mark.parametrize("order", [1, -1])
def test_a_motif_is_found_in_a_sequence_of_the_longest_length(order):
    motif, flank = "WCHWYMCW", "G" * (limits.MAX_SEQUENCE_LENGTH // 2 - 4)
    model = Posterior(Setup())
    sides = [Sequence("short", motif), Sequence("long", flank + motif + flank)]
    alignment = model.align(*sides[::order], model.complete())
    assert (alignment.aligned_a, alignment.aligned_b)[::order][0].find(motif) == len(flank)
    assert alignment.confidence.min() > 0.9
    assert math.isfinite(alignment.score)


def test_a_pair_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 100)
    model = Posterior(Setup())
    with pytest.raises(InputError, match=r"a \(5 residues\)"):
        model.align(A, B, model.complete())


def test_the_defaults_beat_blosum62_on_distant_pairs_they_were_not_tuned_on(data):
    scop = read_references(data / "scop40/pairs.tsv.gz", pairs_per_family=10, max_identity=0.3)
    pairs = [pair for pair in scop.pairs if is_held_out(pair.family)]
    recall = [
        (model.evaluate(pairs, [model.complete()]).found / [p.core_pairs for p in pairs]).mean()
        for model in (Posterior(Setup()), Affine(Setup()))
    ]
    assert recall[0] - recall[1] >= 0.04
