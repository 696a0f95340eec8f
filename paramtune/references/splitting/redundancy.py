"""Which sequences are too alike for one to be trained on and the other tested."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from paramtune.sequences.duplicates import LEAST_IDENTITY, duplicates_among, near_duplicates
from paramtune.sequences.identity import shared_among, shared_pairs


@dataclass(frozen=True)
class Redundancy:
    """A rule for duplicates."""

    # Links the duplicates within one set of sequences.
    pairs: Callable[[Iterable[str]], Iterator[tuple[str, str]]]
    # Finds the duplicates that each sequence of one set has in another.
    among: Callable[[Iterable[str], Iterable[str]], dict[str, set[str]]]
    u_is_t: bool  # whether identities within an alignment count the two letters as equal
    shared: str  # what descriptions say that two linked families share


NEAR_DUPLICATES = Redundancy(
    near_duplicates,
    duplicates_among,
    True,
    f"a sequence or a near-duplicate ({LEAST_IDENTITY:.0%} identical)",
)
# The first rule, by which older stored studies and the bundled weights were split.
EXACT_DUPLICATES = Redundancy(shared_pairs, shared_among, False, "a sequence")
