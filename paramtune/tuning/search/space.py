"""The parameter sets that a study may try."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from paramtune.errors import InputError
from paramtune.limits import DECIMALS, MAX_GRID_POINTS
from paramtune.models.base import Model
from paramtune.phrases import value_text
from paramtune.scoring.parameter import Parameter, Value, Values

# The searched parameters' values, in the order of `Space.dimensions`.
Point = tuple[Value, ...]

_FINEST_STEP = 10.0**-DECIMALS
_STEPS_IN_A_RANGE = 20  # at least, where the user gives no step
_DEFAULT_GRID_POINTS = 4096  # 64 values for each of two parameters, 16 for three, 8 for four


@dataclass(frozen=True)
class Range:
    """Evenly spaced numbers, ends included. `exact` says that the user chose the step."""

    low: float
    high: float
    step: float
    exact: bool = False

    @classmethod
    def of(cls, low: float, high: float, step: float, *, exact: bool = False) -> Self:
        """The range that ends at the last step not above `high`."""
        steps = math.floor(round((high - low) / step, 6))
        return cls(low, round(low + steps * step, DECIMALS), step, exact)

    def __len__(self) -> int:
        return round((self.high - self.low) / self.step) + 1

    def __getitem__(self, index: int) -> float:
        return round(self.low + index * self.step, DECIMALS) + 0.0

    def __str__(self) -> str:
        return f"{self.low:.10g}:{self.high:.10g}:{self.step:.10g}"

    def index(self, value: Any) -> int:
        return min(max(round((value - self.low) / self.step), 0), len(self) - 1)

    def nearest(self, value: Any) -> float:
        return self[self.index(value)]

    def thinned(self, count: int) -> Self:
        """At most `count` of these values."""
        step = round(self.step * max(1, math.ceil((len(self) - 1) / (count - 1))), DECIMALS)
        return self.of(self.low, self.high, step, exact=True)


@dataclass(frozen=True)
class Choices:
    """Listed numbers or names."""

    values: tuple[Value, ...]
    exact = True

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, index: int) -> Value:
        return self.values[index]

    def __str__(self) -> str:
        return ",".join(map(value_text, self.values))

    def index(self, value: Any) -> int:
        return self.values.index(value)

    def nearest(self, value: Any) -> Value:
        if isinstance(value, str):
            return value if value in self.values else self.values[0]
        return min(self.values, key=lambda choice: abs(choice - value))


Dimension = Range | Choices


@dataclass(frozen=True)
class Space:
    """A model's fixed and searched parameters; the others keep their defaults."""

    model: Model
    fixed: Mapping[str, Value]
    dimensions: Mapping[str, Dimension]
    # A further condition on complete values. A space that has one is searched as a grid.
    accepts: Callable[[Values], bool] | None = None

    @property
    def size(self) -> int:
        return math.prod(len(dimension) for dimension in self.dimensions.values())

    @cached_property
    def accepted_size(self) -> int:
        if self.accepts is None:
            return self.size
        return sum(1 for _ in self.shuffled(np.random.default_rng(0)))

    def chosen(self, point: Point) -> dict[str, Value]:
        return {**self.fixed, **dict(zip(self.dimensions, point, strict=True))}

    def values(self, point: Point) -> dict[str, Value]:
        return self.model.complete(self.chosen(point))

    def nearest(self, values: Values) -> Point:
        return tuple(axis.nearest(values[name]) for name, axis in self.dimensions.items())

    def point(self, indices: Iterable[int]) -> Point:
        axes = self.dimensions.values()
        return tuple(axis[int(index)] for axis, index in zip(axes, indices, strict=True))

    def shuffled(self, rng: np.random.Generator) -> Iterable[Point]:
        """Every accepted point, in an order of which any start is a fair sample."""
        shape = [len(axis) for axis in self.dimensions.values()]
        points = (self.point(np.unravel_index(flat, shape)) for flat in rng.permutation(self.size))
        return (p for p in points if self.accepts is None or self.accepts(self.values(p)))

    def as_grid(self) -> "Space":
        """This space, with the ranges whose step was left open thinned to a usual grid size."""
        loose = {name: axis for name, axis in self.dimensions.items() if not axis.exact}
        room = _DEFAULT_GRID_POINTS * math.prod(map(len, loose.values())) / self.size
        count = max(3, int(room ** (1 / max(len(loose), 1)) + 1e-9))
        thinned = {name: a.thinned(count) for name, a in loose.items() if isinstance(a, Range)}
        grid = replace(self, dimensions={**self.dimensions, **thinned})
        if grid.size > MAX_GRID_POINTS:
            raise InputError(
                f"the grid has {grid.size:,} points, and the limit is {MAX_GRID_POINTS:,}; "
                "take larger steps or --sampler cmaes"
            )
        return grid

    def describe(self) -> dict[str, str]:
        """Each parameter as `--param` would take it, or the name of the one that it follows."""
        described = {}
        for name, parameter in self.model.parameters.items():
            value = self.fixed.get(name, parameter.follows or parameter.default)
            described[name] = str(self.dimensions.get(name) or Choices((value,)))
        return described


def build_space(model: Model, specs: Mapping[str, Any], *, search_defaults: bool) -> Space:
    """The space of the user's `specs`, with the model's default ranges for the rest if asked."""
    fixed: dict[str, Value] = {}
    dimensions: dict[str, Dimension] = {}
    for name, parameter in model.parameters.items():
        if name in specs:
            parsed = parse_spec(parameter, specs[name])
            if isinstance(parsed, Range | Choices):
                dimensions[name] = parsed
            else:
                fixed[name] = parsed
        elif search_defaults and parameter.search:
            dimensions[name] = Range.of(*parameter.search)
        elif search_defaults and parameter.tried:
            dimensions[name] = Choices(parameter.tried)
    return Space(model, fixed, dimensions)


def is_searched(spec: Any) -> bool:
    if isinstance(spec, str):
        return ":" in spec or "," in spec
    return isinstance(spec, Iterable)


def parse_spec(parameter: Parameter, spec: Any) -> Value | Dimension:
    """A value, a range (`LOW:HIGH[:STEP]` or a tuple) or choices (`A,B,C` or a list)."""
    if not is_searched(spec):
        return parameter.checked(spec)
    numeric = not isinstance(parameter.default, str)
    if isinstance(spec, str):
        is_range = numeric and ":" in spec
        parts = [part.strip() for part in spec.split(":" if is_range else ",")]
    else:
        is_range, parts = numeric and isinstance(spec, tuple), list(spec)
    if is_range:
        return _range(parameter, parts)
    if not parts:
        raise InputError(f"the list of values of {parameter.name} is empty")
    values = tuple(dict.fromkeys(parameter.checked(part) for part in parts))
    return Choices(values) if len(values) > 1 else values[0]


def _range(parameter: Parameter, parts: list[Any]) -> Range:
    typed = f"{parameter.name}={':'.join(map(str, parts))}"
    if len(parts) not in (2, 3):
        raise InputError(f"{typed} is no range; write LOW:HIGH or LOW:HIGH:STEP")
    low, high = (float(parameter.checked(part)) for part in parts[:2])
    if low > high:
        raise InputError(f"the range {typed} is empty: its low end is above its high end")
    if len(parts) == 2:
        return Range(low, high, _decimal_step(low, high))
    step = Parameter(f"the step of {typed}", 1.0, allowed=(_FINEST_STEP, 1e6)).checked(parts[2])
    return Range.of(low, high, float(step), exact=True)


def _decimal_step(low: float, high: float) -> float:
    """The coarsest power of ten that resolves the range, as coarse values fit narrow lanes."""
    for decimals in range(1, DECIMALS):
        steps = round((high - low) * 10**decimals, 6)
        if steps >= _STEPS_IN_A_RANGE and steps.is_integer():
            return round(10.0**-decimals, decimals)
    return _FINEST_STEP
