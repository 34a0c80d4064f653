"""SQP over the varied inputs alone. Each trial is a solved plant, with exact slopes.

It needs no Hessian, whose compilation would cost more than most whole searches.
"""

import warnings

import numpy as np
from scipy.optimize import minimize

from ..core.errors import SolveError
from ..core.solver.compiled import Point
from ..core.solver.tangent import Tangent
from .constraints import Constraints, Rule
from .request import Goal
from .simulation import Simulation

_MOST_FAILURES = 8


class _LostError(Exception):
    """The equations have no solution where the search keeps going."""


class ReducedSearch:
    """The variables go from 0 to 1 across their ranges. One more bounds the objective's terms."""

    def __init__(
        self, simulation: Simulation, goal: Goal, constraints: Constraints, values: dict[str, float]
    ) -> None:
        self._simulation, self._constraints, self.values = simulation, constraints, values
        self._names = [name for name, _, _ in goal.ranges]
        self._lower, upper = np.array([span[1:] for span in goal.ranges]).T
        self._spans = upper - self._lower
        self._failures, self._solved = 0, False
        self._position: list[float] = []
        self._tangent: Tangent | None = None
        self._tangent_before: Tangent | None = None
        self.prices: dict[Rule, float] = {}

    def _visit(self, point: Point, position: np.ndarray) -> None:
        self.point, self._solved_position = point, position
        self._observed = self._simulation.observe(point)
        self._slopes: np.ndarray | None = None

    def _solves_at(self, position: np.ndarray) -> bool:
        shares = [min(max(share, 0.0), 1.0) for share in position.tolist()[: len(self._names)]]
        if shares != self._position:
            self._position = shares
            position = np.array([round(s) if abs(s - 0.5) > 0.5 - 1e-9 else s for s in shares])
            inputs = (self._lower + position * self._spans).tolist()
            values = self.values | dict(zip(self._names, inputs, strict=True))
            tangent = self._tangent
            predicted = None if tangent is None else tangent.predict(position, self._tangent_before)
            try:
                self._visit(self._simulation.moved(self.point, values, predicted), position)
                self.values, self._solved = values, True
            except SolveError:
                self._solved, self._failures = False, self._failures + 1
                if self._failures > _MOST_FAILURES:
                    raise _LostError from None
        return self._solved

    def _slopes_at(self, position: np.ndarray) -> np.ndarray:
        """Of the observed values, per range."""
        if not self._solves_at(position):
            raise _LostError
        if self._slopes is None:
            found = self._simulation.moves_and_slopes(self.point, self._names)
            if found is None:
                raise _LostError
            moves, self._slopes = found[0] * self._spans, found[1] * self._spans
            self._tangent_before = self._tangent
            self._tangent = Tangent(self._solved_position, self.point.unknowns, moves)
        return self._slopes

    def run(self, start: Point) -> bool:
        """Leaves its last solved trial in `values` and `point`. True if no slope is left there."""
        position = (
            np.array([self.values[name] for name in self._names]) - self._lower
        ) / self._spans
        self._visit(start, position)
        self._position, self._solved = position.tolist(), True
        try:
            for _ in range(3):  # a restart renews the scales and the curvature
                position, size = self._descend(np.array(self._position))
                slopes = self._slopes_at(position)
                if not self._constraints.slack(self._observed).min() > -1e-6:
                    return False
                self.prices, unexplained = self._constraints.prices(self._observed, slopes)
                if unexplained < 1e-4 * size:
                    return True
        except _LostError:
            pass
        return False

    def _descend(self, position: np.ndarray) -> tuple[np.ndarray, float]:
        """Where it ends, and the scale of the objective."""
        rules, count = self._constraints, len(position)
        slopes, places, sign = self._slopes_at(position), rules.objective, rules.sign
        values = sign * self._observed[places]
        # Scaled so that the first step crosses a third of a range at most.
        size = (
            max(3 * np.abs(slopes[places[values.argmax()]]).max(), 0.1 * np.abs(values).max())
            or 1.0
        )
        used = ~rules.pinned(self._observed, slopes)
        used[: rules.range_rows] = False
        sizes = np.abs(
            np.column_stack([rules.gradients(slopes), rules.excess(self._observed)])
        ).max(1)
        sizes[sizes == 0] = 1
        extra = len(places) > 1

        def terms(at: np.ndarray) -> np.ndarray:
            if not self._solves_at(at):
                return np.full(len(places), values.max() / size + 1e3)
            return sign * self._observed[places] / size

        def term_slopes(at: np.ndarray) -> np.ndarray:
            return sign * self._slopes_at(at)[places] / size

        def rows(chosen: np.ndarray, kind: str) -> dict[str, object]:
            def excess(at: np.ndarray) -> np.ndarray:
                self._solves_at(at)
                return (rules.excess(self._observed) / sizes)[chosen]

            def gradient(at: np.ndarray) -> np.ndarray:
                gradients = (rules.gradients(self._slopes_at(at)) / sizes[:, None])[chosen]
                return np.pad(gradients, ((0, 0), (0, 1))) if extra else gradients

            return {"type": kind, "fun": excess, "jac": gradient}

        kinds = (used & ~rules.equality, "ineq"), (used & rules.equality, "eq")
        conditions = [rows(*kind) for kind in kinds if kind[0].any()]
        if extra:
            conditions.append(
                {
                    "type": "ineq",
                    "fun": lambda at: at[-1] - terms(at),
                    "jac": lambda at: np.column_stack([-term_slopes(at), np.ones(len(places))]),
                }
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = minimize(
                lambda at: at[-1] if extra else terms(at)[0],
                np.append(position, [values.max() / size] * extra),
                jac=lambda at: np.eye(count + 1)[-1] if extra else term_slopes(at)[0],
                method="SLSQP",
                bounds=[(0, 1)] * count + [(None, None)] * extra,
                constraints=conditions,
                options={"ftol": 1e-11, "maxiter": 40 + 10 * count},
            )
        return found.x, size
