import numpy as np
import pytest

from paramtune.sequences.alignment import Alignment, alignment_blocks
from paramtune.sequences.sequence import Sequence


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (["tr|A0A024R161|A0A024R161_HUMAN", "tr|A0A024R161|A0A024R161_MOUSE"], None),
        (["x" * 50 + "1", "x" * 50 + "2"], None),
        (["x" * 50, "y"], ["x" * 37 + "...", "y"]),
    ],
)
def test_different_names_never_look_the_same(names, shown):
    sides = tuple(Sequence(name, "M") for name in names)
    lines = alignment_blocks(Alignment(*sides, 0, np.zeros((1, 2), np.int32))).split("\n")
    assert [line.split()[0] for line in lines[::2]] == (shown or names)
