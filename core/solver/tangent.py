"""Predicts a search's next solution from the slopes at its last two."""

from typing import NamedTuple

import numpy as np

# A cubic is trusted this far beyond its two points, in multiples of the step between them.
_REACH = 1.5


class Tangent(NamedTuple):
    """`moves` are the slopes of the unknowns, with a column for each coordinate of `position`."""

    position: np.ndarray
    unknowns: np.ndarray
    moves: np.ndarray

    def predict(self, position: np.ndarray, before: "Tangent | None") -> np.ndarray:
        """Linear, and along the step from `before` Hermite's cubic."""
        change = position - self.position
        linear = self.unknowns + self.moves @ change
        if before is None:
            return linear
        step = self.position - before.position
        length = float(step @ step)
        if not length or not float(change @ change) < _REACH**2 * length:
            return linear
        share, slope = float(change @ step) / length, self.moves @ step
        miss = before.unknowns - self.unknowns + slope
        cubic = before.moves @ step - slope + 2 * miss
        return linear + share**2 * (miss + (1 + share) * cubic)
