from dataclasses import replace

import numpy as np
import pytest

from paramtune.models.profile import columns as module
from paramtune.models.profile.columns import Columns
from paramtune.models.profile.features import profile_background
from paramtune.sequences.sequence import Msa
from tests.families import msa_of

PROTEIN = profile_background("protein")


def test_rates_tell_gaps_from_missing_ends():
    columns = Columns.of(msa_of("ACDEF", "A--EF", "-CDE-"), PROTEIN)
    # Weights that are powers of two spell out which rows do each thing.
    rates = columns.rates(np.array([1.0, 2.0, 4.0]))
    assert {name: values.tolist() for name, values in rates._asdict().items()} == {
        "filled": [3, 5, 5, 7, 3, 0],
        "in_gap": [0, 2, 2, 0, 0, 0],
        "opens": [0, 2, 0, 0, 0, 0],
        "closes": [0, 0, 0, 2, 0, 0],
        "starts": [3, 4, 0, 0, 0, 0],
        "has_ended": [0, 0, 0, 0, 4, 3],
        "inserts": [0] * 6,
    }


def test_unaligned_residues_are_inserts_and_empty_columns_are_dropped():
    first, second = msa_of("A-CD", "WAKCDY").rows
    second = replace(second, columns=np.array([-1, 0, -1, 2, 3, -1], np.int32))
    columns = Columns.of(Msa("family", (first, second), 4), PROTEIN)
    assert columns.index.tolist() == [0, -1, 1, 2, -1]
    assert columns.rates(np.array([1.0, 2.0])).inserts.tolist() == [2, 2, 0, 2]


def test_copies_of_a_row_share_its_weight():
    columns = Columns.of(msa_of("ACDE", "ACDE", "ACDE", "KLMN"), PROTEIN)
    assert columns.weights == pytest.approx([1 / 6, 1 / 6, 1 / 6, 1 / 2])
    assert columns.frequencies(columns.weights)[0, [0, 8]] == pytest.approx([0.5, 0.5])


def test_row_sums_skip_spaces_and_unknown_letters():
    columns = Columns.of(msa_of("ACD", "-XC"), PROTEIN)
    scores = np.arange(60.0).reshape(3, 20) + 1
    assert columns.row_sums(scores).tolist() == [1 + 22 + 43, 42]


def test_a_large_alignment_is_sampled_from_end_to_end(monkeypatch):
    monkeypatch.setattr(module, "MAX_ROWS", 3)
    columns = Columns.of(msa_of(*"ACDEFGH"), PROTEIN)
    assert columns.places.ravel().tolist() == [0, 3, 6]


@pytest.mark.parametrize("msa", [Msa("f", (), 0), Msa("f", (), 9), msa_of("XX-", "-XX")])
def test_an_alignment_without_letters_has_no_columns(msa):
    assert Columns.of(msa, PROTEIN) is None
