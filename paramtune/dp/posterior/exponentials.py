"""The weights of a table of scores. numpy takes longer over them than a sweep in lanes does."""

from paramtune.arrays import Array, Floats
from paramtune.dp.family.floats import exp
from paramtune.dp.posterior.weights import load, store
from paramtune.dp.simd.jit import kernel

# Up to this size, either way, weights are right to 12 digits, or in single precision to 5.
MAX_EXPONENT = 27.0
_SQUARINGS = 10  # they bring `MAX_EXPONENT` down to 0.03, where seven terms of the series suffice


@kernel
def exponentials(scores: Floats, shift: Array, factor: Array, weights: Array) -> None:
    """exp((score + shift) * factor) of flat scores. The other arrays are `PLAIN`, or all `LANES`.

    It is Taylor's series of a small part of the exponent, squared again and again.
    """
    added, part = load(shift, 0), load(factor, 0) * 0.5**_SQUARINGS
    for at in range(len(scores)):
        x = (added + scores[at]) * part
        square = x * x
        rest = (x * (1 / 120) + 1 / 24) + square * (1 / 720)
        power = (x + 1.0) + square * ((x * (1 / 6) + 0.5) + square * rest)
        for _ in range(_SQUARINGS):
            power *= power
        store(weights, at, power)


@kernel
def single_exponentials(scores: Floats, shift: Array, factor: Array, weights: Array) -> None:
    """The same for `SINGLES`."""
    added, times = load(shift, 0), load(factor, 0)
    for at in range(len(scores)):
        store(weights, at, exp((added + scores[at]) * times))
