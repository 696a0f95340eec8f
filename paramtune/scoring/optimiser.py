"""Gradient descent: Muon (Jordan et al. 2024) for hidden matrices, and Adam for the rest."""

from collections.abc import Container

import numpy as np

from paramtune.arrays import Array
from paramtune.scoring.tape import Weights

_MOMENTUM, _SQUARES, _AVERAGE = 0.9, 0.99, 0.99  # what each running mean keeps at a step
_QUINTIC = 3.4445, -4.775, 2.0315  # five rounds of it take every singular value near 1


class Optimiser:
    """Moves a copy of the weights. `averaged` follows them, and is the better model."""

    def __init__(self, start: Weights, hidden: Container[str], decay: float) -> None:
        self.weights = {name: array.copy() for name, array in start.items()}
        self.averaged = {name: array.copy() for name, array in start.items()}
        self._means = {name: np.zeros_like(array) for name, array in start.items()}
        self._squares = {name: np.zeros_like(array) for name, array in start.items()}
        self._hidden, self._decay, self._steps = hidden, decay, 0

    def step(self, gradients: Weights, rate: float) -> None:
        self._steps += 1
        news = max(1 - _AVERAGE, 5 / (self._steps + 4))  # the start is soon forgotten
        for name, gradient in gradients.items():
            weights, mean = self.weights[name], self._means[name]
            mean += (1 - _MOMENTUM) * (gradient - mean)
            if name in self._hidden:
                ahead = _MOMENTUM * mean + (1 - _MOMENTUM) * gradient
                # The factor gives the step the size of Adam's, so that one rate serves both.
                change = _orthogonal(ahead) * (0.2 * max(ahead.shape) ** 0.5)
                change += self._decay * weights
            else:
                change = self._adam(name, gradient)
            weights -= rate * change
            self.averaged[name] += news * (weights - self.averaged[name])

    def _adam(self, name: str, gradient: Array) -> Array:
        squares = self._squares[name]
        squares += (1 - _SQUARES) * (gradient * gradient - squares)
        spread = np.sqrt(squares / (1 - _SQUARES**self._steps))
        return self._means[name] / (1 - _MOMENTUM**self._steps) / (spread + 1e-9)


def _orthogonal(matrix: Array) -> Array:
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonal(matrix.T).T
    matrix = matrix / (np.linalg.norm(matrix) + 1e-12)
    linear, cubic, quintic = _QUINTIC
    for _ in range(5):
        gram = matrix @ matrix.T
        matrix = linear * matrix + (cubic * gram + quintic * gram @ gram) @ matrix
    return matrix
