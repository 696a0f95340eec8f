"""What each release chose: bundled weights, defaults and the way of splitting.

A stored study keeps the number of its edition, so that it resumes with the same results. A release
that changes any such choice adds a row. Other code reads a row's fields, and never its number.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Edition:
    """One row of the table.

    Attributes
    ----------
    global_weights, local_weights
        The files of `context`, for global mode and for the two others.
    single_precision
        Whether batches of `context` may use 32-bit floats.
    shares_placement
        Whether the trials of `profile` share the first pass of placing a sequence.
    near_duplicates
        Whether a split keeps near-duplicates together, or only equal sequences.
    chooses_folds
        Whether a study cross-validates by itself when one test set would be too small.
    in_identity
        Whether a study's identity, and so its default name, holds the edition.
    bounds_interval
        Whether the interval of a gain ends where the accuracy would reach 0 or 1.
    by_content
        Whether the order of the training set follows from its content and not from file names, and
        whether secondary structure and `--race` tell two studies apart.
    follows_programs
        Whether a study keeps each outside program's version, takes that version's defaults, and
        skips the values that the program ignores.
    fits_family
        Whether `consistency` takes its probabilities from `distance`, joins whole sequences before
        fragments, and takes badly placed members into the core of a large family.
    later_models
        Those that `--model all` leaves out.
    """

    global_weights: str = "weights-1.npz"
    local_weights: str = "weights-1.npz"
    single_precision: bool = False
    shares_placement: bool = False
    near_duplicates: bool = False
    chooses_folds: bool = False
    in_identity: bool = False
    follows_programs: bool = False
    bounds_interval: bool = False
    by_content: bool = False
    fits_family: bool = False
    later_models: tuple[str, ...] = ("distance",)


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
