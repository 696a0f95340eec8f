"""What a finished study has shown. These are plain JSON values, and are stored as they are."""

from typing import Any, NotRequired, TypedDict


class Comparison(TypedDict):
    """Two aligners on the same held-out items."""

    pairs: int
    groups: int
    tuned: float
    baseline: float
    gain: float
    ci95: list[float]
    p_value: float
    ranks: NotRequired[dict[str, dict[str, int]]]


class Outcome(TypedDict, total=False):
    """Empty while a study is unfinished. `items` and `examples` need a held-out side."""

    trials: int
    train: dict[str, Any]
    held_out: Comparison | None
    gain_is_blind: bool  # it shows on shuffled sequences too
    preset: dict[str, Any] | None
    family: dict[str, Any] | None
    folds: list[dict[str, Any]]
    overlap: int
    items: dict[str, list[Any]]
    examples: list[dict[str, Any]]
    verdict: str
