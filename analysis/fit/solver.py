"""Finds each unit's best parameters for a problem, and how well the data pin them down."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import ConditionMeans
from analysis.fit import identifiability
from analysis.fit.least_squares import jacobian, minimise
from analysis.fit.problem import Problem
from analysis.stats.descriptive import Floats, mean_of_known

_BATCH = 100_000  # Residuals evaluated at once: enough to hide Python, few enough for the cache.
_UNDEFINED = 1e30  # The residual where a model gives no number.


def point_weights(
    problem: Problem, data: ConditionMeans, weighted: bool
) -> tuple[Floats, NDArray[np.bool_]]:
    """The weight of each squared error, and for which units it rests on measured variance.

    A condition that never varied takes the unit's least variance, not an infinite weight; one
    with a single presentation takes the mean variance. Unweighted, all take the mean squared SEM,
    so that the sum is still on the scale of chi-squared. A point that a unit lacks weighs 0.
    """
    known = ~np.isnan(data.mean[:, problem.points])
    repeats = np.nan_to_num(data.repeats[:, problem.points], nan=1.0)
    variance = data.sem[:, problem.points] ** 2 * repeats
    varied = variance > 1e-20 * np.nanmax(data.mean, axis=1, keepdims=True, initial=0) ** 2
    measured = varied.any(axis=1)
    least = np.min(variance, axis=1, keepdims=True, where=varied, initial=np.inf)
    variance = np.where(np.isnan(variance), mean_of_known(variance)[:, None], variance)
    squared = np.where(known & measured[:, None], np.maximum(variance, least) / repeats, np.nan)
    if not weighted:
        squared = np.broadcast_to(mean_of_known(squared)[:, None], squared.shape)
    return np.where(known, np.where(measured[:, None], 1 / squared, 1.0), 0.0), measured


@dataclass(frozen=True)
class Solution:
    """A row for each unit. `cost` is the weighted sum of squared errors."""

    parameters: Floats
    predicted: Floats
    cost: Floats


class Solver:
    """One problem on the data of many units. Their `context` is worked out unless it is given."""

    def __init__(
        self,
        problem: Problem,
        data: ConditionMeans,
        weights: Floats | None = None,
        context: Floats | None = None,
    ) -> None:
        if weights is None:
            weights = point_weights(problem, data, weighted=True)[0]
        self._problem, self._data = problem, data
        self._observed, self._root = np.nan_to_num(data.mean[:, problem.points]), np.sqrt(weights)
        self._log = np.array([free.log for free in problem.free], dtype=bool)
        peak = np.nanmax(data.mean, axis=1, keepdims=True, initial=1e-12)
        self._scale = np.where([[free.rate for free in problem.free]], peak, 1.0)
        self._low = self._searched(np.array([free.low for free in problem.free]))
        self._high = self._searched(np.array([free.high for free in problem.free]))
        with np.errstate(all="ignore"):
            self.context = problem.context(data) if context is None else context

    def starts(self) -> Floats:
        """The problem's own starts, as units by starts by parameters."""
        given = self._problem.starts
        starts = given(self._data) if callable(given) else np.asarray(given, dtype=float)
        return np.asarray(starts * self._scale[:, None, :])

    def predict(self, parameters: Floats, units: NDArray[np.int_] | slice = slice(None)) -> Floats:
        with np.errstate(all="ignore"):  # Trial steps stray; what is undefined is caught later.
            return self._problem.predict(parameters, self.context[units])

    def solve(self, starts: Floats | None = None) -> Solution:
        """Descend from every start, and keep each unit's best."""
        starts = self.starts() if starts is None else starts
        units, each, free = starts.shape
        x = self._searched(starts / self._scale[:, None, :]).reshape(units * each, free)
        owner, cost = np.repeat(np.arange(units), each), np.empty(len(x))
        for batch in self._batches(len(x)):
            unit = owner[batch]
            x[batch], cost[batch] = minimise(
                lambda trial, k, unit=unit: self._residuals(trial, unit[k]),  # type: ignore[misc]
                x[batch],
                self._low,
                self._high,
            )
        # Of starts that fit equally well the first wins, and not the one that rounding favours.
        costs, exact = cost.reshape(units, each), np.sum((self._observed * self._root) ** 2, axis=1)
        least = np.min(costs, axis=1, initial=np.inf) * (1 + 1e-10) + 1e-24 * exact
        best = np.arange(units) * each + (costs <= least[:, None]).argmax(axis=1)
        parameters = self._natural(x[best]) * self._scale
        return Solution(parameters, self.predict(parameters), cost[best])

    def flags(
        self,
        solution: Solution,
        noise: Floats,
        report: Callable[[Floats, Floats], dict[str, Floats]],
    ) -> tuple[NDArray[np.bool_], NDArray[np.bool_], pd.DataFrame]:
        """Which parameters are at a bound, which are loose, and which reported values redundant.

        `identifiability` defines the last two. `noise` is the variance of a residual.
        """
        x = self._searched(solution.parameters / self._scale)
        span = self._high - self._low
        at_bound = np.minimum(x - self._low, self._high - x) < 1e-6 * span
        span = np.array(
            [free.period or s for free, s in zip(self._problem.free, span, strict=True)]
        )
        names = list(report(solution.parameters, self.context))

        def values(at: Floats, unit: NDArray[np.int_]) -> Floats:
            found = report(self._natural(at) * self._scale[unit], self.context[unit])
            return np.column_stack(list(found.values()))

        def slopes(at: Floats, unit: NDArray[np.int_]) -> identifiability.Slopes:
            residual, value = (
                jacobian(f, at[unit], unit, f(at[unit], unit), self._high) * span[:, None]
                for f in (self._residuals, values)
            )
            return residual, value

        loose, redundant = np.zeros(x.shape, dtype=bool), np.zeros((len(x), len(names)), dtype=bool)
        fixed = self._ordinary_points()
        for batch in self._batches(len(x) if x.shape[1] else 0):
            here, *elsewhere = (slopes(at, np.arange(len(x))[batch]) for at in (x, *fixed))
            inside = ~at_bound[batch]
            loose[batch] = identifiability.loose(here[0] * inside[..., None], noise[batch]) & inside
            redundant[batch] = identifiability.redundant(here, elsewhere)
        return at_bound, loose, pd.DataFrame(redundant, columns=names)

    def _ordinary_points(self) -> Floats:
        """The first few starts, by unit, moved a little so that no value is special, such as 0."""
        x = self._searched(self.starts()[:, :3] / self._scale[:, None, :]).transpose(1, 0, 2)
        goal = self._low + (self._high - self._low) * np.linspace(0.37, 0.61, x.shape[-1])
        return np.asarray(np.clip(0.97 * x + 0.03 * goal, self._low, self._high))

    def _batches(self, problems: int) -> list[slice]:
        size = max(_BATCH // len(self._problem.points), 16)
        return [slice(start, start + size) for start in range(0, problems, size)]

    def _residuals(self, x: Floats, unit: NDArray[np.int_]) -> Floats:
        root = self._root[unit]
        with np.errstate(all="ignore"):
            predicted = self.predict(self._natural(x) * self._scale[unit], unit)
            residuals = (predicted - self._observed[unit]) * root
        if not (usable := np.abs(residuals) < _UNDEFINED).all():
            residuals = np.where(usable, residuals, _UNDEFINED * (root > 0))
        return np.asarray(residuals)

    def _searched(self, values: Floats) -> Floats:
        return np.where(self._log, np.log(np.maximum(values, 1e-300)), values)

    def _natural(self, x: Floats) -> Floats:
        return np.where(self._log, np.exp(np.where(self._log, x, 0)), x)
