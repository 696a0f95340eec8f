from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paramtune.models.base import Setup
from paramtune.models.distance.model import Distance
from paramtune.models.distance.scores import Scores
from paramtune.sequences.sequence import STANDARD_LETTERS, Sequence
from tests.families import mutated

AMINO_ACIDS = STANDARD_LETTERS["protein"]


def related(a, b, alphabet="protein"):
    scores = Scores(alphabet, Distance(Setup(alphabet=alphabet)).complete())
    identities, bands = scores.related(*([scores.letters(Sequence("", each))] for each in (a, b)))
    return identities.item(), bands[0][0]


@pytest.mark.parametrize("alphabet", ["protein", "nucleotide"])
@pytest.mark.parametrize("redrawn", [0, 0.1, 0.3])
def test_the_identity_is_near_the_true_one(alphabet, redrawn):
    random, letters = Random(0), STANDARD_LETTERS[alphabet]
    a = "".join(random.choices(letters, k=900))
    identity, _ = related(a, mutated(a[200:], letters, redrawn, 0.005, random), alphabet)
    assert identity == pytest.approx(1 - redrawn * (1 - 1 / len(letters)), abs=0.05)


def test_neither_a_shared_tag_nor_unknown_letters_make_two_sequences_close():
    a, b = ("".join(Random(seed).choices(AMINO_ACIDS, k=200)) for seed in (1, 2))
    assert related("HHHHHHHH" + a, b + "HHHHHHHH")[0] < 0.2
    assert related(a + "X" * 300, b + "X" * 300)[0] < 0.2


@given(st.lists(st.text("ACGTN", min_size=1, max_size=60), min_size=2, max_size=6), st.randoms())
def test_a_band_leads_from_corner_to_corner(pieces, random):
    a, b = ("".join(random.choices(pieces, k=6)) for _ in range(2))
    identity, band = related(a, b, "nucleotide")
    assert 0 <= identity <= 1
    assert (band[0, 0], band[-1, 1]) == (0, len(b))
    assert (np.diff(band, axis=0) >= 0).all()
    assert (band[1:, 0] <= band[:-1, 1]).all()
