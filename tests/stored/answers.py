"""Compare an answer with that of a frozen release."""

import pytest

# Sentences may be reworded, and places differ. Training anew need not give the same weights.
FREE = {"verdict", "description", "notes", "text", "summary", "sources", "files", "paramtune"}
# How sure a gain is may be corrected where it is worked out anew, but not where it is stored.
JUDGED = {"ci95", "p_value"}


def assert_holds(new, old, free, *, same=True, place=""):
    """Every old key is still there, and unless it is `free`, so is its value."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place}/{key}"
            kept = same and key not in free
            assert_holds(new[key], value, free, same=kept, place=f"{place}/{key}")
    elif same and isinstance(old, list):
        assert len(new) == len(old), place
        for number, items in enumerate(zip(new, old, strict=True)):
            assert_holds(*items, free, place=f"{place}/{number}")
    elif same:
        assert new == (pytest.approx(old, abs=1e-4) if isinstance(old, float) else old), place
