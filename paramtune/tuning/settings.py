"""The settings of a study, checked alike whether they come from Python, flags or a file."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import Any, Self, get_args

from paramtune.errors import InputError, unknown
from paramtune.formats.objects.sources import Content, alignment_sources
from paramtune.models.base import Model
from paramtune.programs.multiple.program import Program
from paramtune.sequences.alignment import Mode
from paramtune.sequences.alphabet import named_alphabet
from paramtune.sequences.sequence import Alphabet
from paramtune.tuning.search.objectives import OBJECTIVES

SAMPLERS = ("auto", "grid", "tpe", "cmaes", "random")
DEFAULT_HOLDOUT = 0.25
ALL = "all"  # as a model, every method that suits the data

Params = Mapping[str, Any] | list[str]
Check = Callable[[str, Any], Any]


def _typed(kind: Any, description: str, convert: Callable[[Any], Any] = lambda v: v) -> Check:
    def check(name: str, value: Any) -> Any:
        if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
            raise InputError(f"{name} must be {description}, not {value!r}")
        return convert(value)

    return check


_flag = _typed(bool, "true or false")
_text = _typed(str, "text")
_path = _typed(str | os.PathLike, "a path", os.fspath)


def _whole(least: int) -> Check:
    def check(name: str, value: Any) -> int:
        if _typed(Integral, "a whole number")(name, value) < least:
            raise InputError(f"{name} must be at least {least}, not {value}")
        return int(value)

    return check


def _fraction(name: str, value: Any) -> float:
    if not 0 <= _typed(Real, "a number")(name, value) <= 1:
        raise InputError(f"{name} must be a fraction from 0 to 1, not {value}")
    return float(value)


def _one_of(choices: Iterable[str]) -> Check:
    def check(name: str, value: Any) -> str:
        if _text(name, value).lower() not in choices:
            raise unknown(name, value, choices)
        return value.lower()

    return check


def _several(each: Check) -> Check:
    def check(name: str, value: Any) -> tuple[Any, ...]:
        listed = value if isinstance(value, list | tuple) else [value]
        return tuple(dict.fromkeys(each(name, item) for item in listed))

    return check


def _sources(name: str, value: Any) -> tuple[Any, ...]:
    """Paths as text, `References` as they are, and other objects as what they hold."""
    return tuple(dict.fromkeys(alignment_sources(value)))


def _profile(name: str, value: Any) -> str | Content:
    sources = alignment_sources(value)
    if len(sources) != 1 or not isinstance(sources[0], str | Content):
        raise InputError(f"{name} must be one alignment")
    return sources[0]


def _model(name: str, value: Any) -> str | type[Model]:
    is_class = isinstance(value, type) and issubclass(value, Model | Program)
    return value if is_class else _text(name, value).lower()


def _structure(name: str, value: Any) -> bool | str:
    return value if isinstance(value, bool) else _path(name, value)


def _params(name: str, value: Any) -> dict[str, Any]:
    """A mapping, or `NAME=VALUE` texts as on the command line."""
    if isinstance(value, Mapping):
        named = [(_text("a parameter's name", key), spec) for key, spec in value.items()]
    else:
        named = []
        for item in _several(_text)(name, value):
            key, equals, spec = item.partition("=")
            if not equals or not spec.strip():
                raise InputError(f"the parameter {item!r} has no value; write NAME=VALUE")
            named.append((key, spec.strip()))
    params: dict[str, Any] = {}
    for key, spec in named:
        key = normal_key(key)
        if key in params:
            raise InputError(f"the parameter {key} is given twice; list values as {key}=A,B")
        params[key] = spec
    return params


def normal_key(key: str) -> str:
    return key.strip().lower().replace("-", "_")


def _setting(check: Check, default: Any = None) -> Any:
    return field(default=default, metadata={"check": check})


@dataclass(frozen=True)
class Settings:
    """docs/studies.md describes each. None leaves the choice to the data, model or space."""

    references: tuple[Any, ...] = _setting(_sources, ())
    demo: bool = _setting(_flag, False)
    unaligned: bool = _setting(_flag, False)
    alphabet: Alphabet | None = _setting(lambda name, value: named_alphabet(_text(name, value)))
    pairs_per_family: int | None = _setting(_whole(0))
    min_identity: float | None = _setting(_fraction)
    max_identity: float | None = _setting(_fraction)
    leave_one_out: bool = _setting(_flag, False)
    all_columns: bool = _setting(_flag, False)
    profile: str | Content | None = _setting(_profile)
    structure: bool | str = _setting(_structure, False)

    model: tuple[str | type[Model], ...] = _setting(_several(_model), ())
    mode: Mode | None = _setting(_one_of(get_args(Mode)))
    matrix: tuple[str, ...] = _setting(_several(_path), ())
    params: dict[str, Any] = field(default_factory=dict, metadata={"check": _params})
    model_file: str | None = _setting(_path)
    tool: str | None = _setting(lambda name, value: _text(name, value).lower())

    sampler: str = _setting(_one_of(SAMPLERS), "auto")
    trials: int | None = _setting(_whole(1))
    objective: str | None = _setting(_one_of(OBJECTIVES))
    pull: bool = _setting(_flag, True)
    race: bool | None = _setting(_flag)
    holdout: float | None = _setting(_fraction)
    test: tuple[Any, ...] = _setting(_sources, ())
    folds: int | None = _setting(_whole(2))
    seed: int = _setting(_whole(0), 0)

    jobs: int | None = _setting(_whole(-1))
    scheduler: str | None = _setting(_text)
    storage: str | None = _setting(_path)
    name: str | None = _setting(_text)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        """Check each option; one that is None keeps its default."""
        checks = {each.name: each.metadata["check"] for each in fields(cls)}
        for name in options.keys() - checks.keys():
            raise unknown("setting", name, checks)
        return cls(**{k: checks[k](k, value) for k, value in options.items() if value is not None})

    def __post_init__(self) -> None:
        if (self.holdout is not None) + bool(self.test) + bool(self.folds) > 1:
            raise InputError("give only one of holdout, test and folds")
        if self.holdout == 1:
            raise InputError("holdout must be below 1, or nothing is left to tune on")
        if self.max_identity is not None and (self.min_identity or 0) > self.max_identity:
            raise InputError("the identity range is empty: min_identity is above max_identity")
        if self.jobs == 0:
            raise InputError("jobs must be at least 1, or -1 for all cores")
        if self.name is not None and not self.name.strip():
            raise InputError("the study's name is empty")
        if self.profile and self.leave_one_out:
            raise InputError("give either a profile or leave-one-out, which makes its own")
        if self.demo and self.references:
            raise InputError("give either references or demo, not both")
        if self.matrix and "matrix" in self.params:
            raise InputError("the matrix is given twice, as a setting and as a parameter")

    @property
    def sampling(self) -> dict[str, Any]:
        """The given settings that `read_references` takes."""
        names = "pairs_per_family", "min_identity", "max_identity", "alphabet"
        given = {name: getattr(self, name) for name in names} | {"seed": self.seed or None}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def compares_all(self) -> bool:
        return ALL in self.model

    @property
    def has_objects(self) -> bool:
        """Whether references came from Python, so that their paths may not tell the whole."""
        return not all(isinstance(source, str) for source in self.references + self.test)

    @property
    def held_out_share(self) -> float:
        return DEFAULT_HOLDOUT if self.holdout is None else self.holdout
