"""What each release chose: bundled weights, defaults and the way of splitting.

A stored study keeps the number of its edition, so that it resumes with the same results. A release
that changes any such choice adds a row. Other code reads a row's fields, and never its number.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Edition:
    """One row of the table."""

    global_weights: str = "weights-1.npz"  # of `context`, in global mode
    local_weights: str = "weights-1.npz"  # and in the two other modes
    single_precision: bool = False  # batches of `context` may use 32-bit floats
    shares_placement: bool = False  # trials of `profile` share the first pass of placing a sequence
    near_duplicates: bool = False  # a split keeps these together, and not only equal sequences
    chooses_folds: bool = False  # a study cross-validates when one test set would be too small
    in_identity: bool = False  # a study's identity, and so its default name, holds the edition
    # A study keeps each outside program's version, takes that version's defaults, and skips the
    # values that the program ignores.
    follows_programs: bool = False
    bounds_interval: bool = False  # a gain's interval ends where the accuracy would reach 0 or 1
    # The order of the training set follows from its content and not from file names, and secondary
    # structure and `--race` tell two studies apart.
    by_content: bool = False
    # `consistency` takes its probabilities from `distance`, joins whole sequences before fragments,
    # and takes badly placed members into the core of a large family.
    fits_family: bool = False
    later_models: tuple[str, ...] = ("distance",)  # which `--model all` leaves out


_FIRST = Edition()
_SECOND = replace(
    _FIRST,
    # These learnt long gaps and flanks in global mode, and lose in the others.
    global_weights="weights-2.npz",
    single_precision=True,
    shares_placement=True,
    near_duplicates=True,
    chooses_folds=True,
    in_identity=True,
)
_THIRD = replace(
    _SECOND,
    follows_programs=True,
    bounds_interval=True,
    by_content=True,
    fits_family=True,
    later_models=(),
)

EDITIONS = {1: _FIRST, 2: _SECOND, 3: _THIRD}
EDITION = max(EDITIONS)  # that of new studies
