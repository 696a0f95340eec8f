import numpy as np
import pytest

from paramtune.dp.posterior.partition import Long
from paramtune.models.context.examples import Examples
from paramtune.models.context.loss import loss_and_gradient
from paramtune.models.context.network import shapes, untrained
from paramtune.sequences.pair import Pair
from paramtune.sequences.sequence import Sequence
from tests.families import msa_of


@pytest.fixture(scope="module")
def batch():
    rows = msa_of("MKV--LAWHCEEGPD", "-KIGSLAW--DEG--", "---ALXW-HCQ-GPU").rows
    pairs = [Pair.from_rows("family", rows[0], other) for other in rows[1:]]
    examples = Examples(pairs, [Sequence("chain", "ADELLKKGVTV", "CHHHHHHCEEE")], flanked=0.6)
    random = np.random.default_rng(0)
    return examples.pairs(3, random), examples.chains(2, random)


@pytest.mark.parametrize("name", shapes(2))
def test_the_gradient_equals_finite_differences(batch, name):
    random = np.random.default_rng(1)
    weights = {key: w + random.normal(0, 0.1, w.shape) for key, w in untrained(random, 2).items()}

    def at(change):
        moved = weights | {name: weights[name] + change}
        return loss_and_gradient(moved, *batch, np.random.default_rng(2), Long(1.0, 0.1))

    gradient = at(0)[1][name]
    for direction in 2e-8 * random.normal(size=(3, *weights[name].shape)):
        difference = (at(direction)[0] - at(-direction)[0]) / 2
        assert abs(difference) > 1e-12
        assert (gradient * direction).sum() == pytest.approx(difference, rel=1e-4, abs=1e-15)
