"""Two ways to choose the next circuits to try. Points are in the coordinates of `space.Axis`.

Each is a function of the measures that it is told, so replaying stored ones resumes it exactly.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

import numpy as np
from scipy.optimize import least_squares

from analysis.stats.descriptive import Floats, ratio
from experiments.calibration.goals import Goal, as_array, loss

Measures = Sequence[Mapping[str, float]]


class Strategy(Protocol):
    """`seeds` has an entry for each point of a generation: points with equal ones share a seed."""

    seeds: list[int]

    @property
    def best(self) -> Floats:
        """The centre of the search. The best single evaluation would owe too much to luck."""

    def ask(self) -> Sequence[Floats]:
        """The next generation's points."""

    def tell(self, points: Sequence[Floats], measures: Measures) -> None:
        """Take what they gave. A circuit that could not be measured has no measures."""


class Evolution:
    """CMA-ES (Hansen 2016). It needs only the loss, so it copes with a start that is far off."""

    def __init__(
        self, goals: Sequence[Goal], bounds: Floats, step: float, rng: np.random.Generator
    ) -> None:
        with warnings.catch_warnings(action="ignore"):
            import cma

        self._goals, self.seeds = goals, [0] * (12 if len(bounds) > 4 else 8)
        # The library needs two dimensions, so a lone parameter gets an idle partner.
        padded = bounds.tolist() + [[-1.0, 1.0]] * (len(bounds) == 1)
        options = {
            "bounds": np.transpose(padded).tolist(),
            "CMA_stds": [min(1, (high - low) / (3 * step)) for low, high in padded],
            "popsize": len(self.seeds),
            "randn": lambda *shape: rng.standard_normal(shape),
            "seed": np.nan,  # Leaves NumPy's global generator alone.
            "CMA_mirrors": 0,
            "verbose": -9,
        }
        self._cma = cma.CMAEvolutionStrategy([0.0] * len(padded), step, options)

    @property
    def best(self) -> Floats:
        return np.asarray(self._cma.result.xfavorite)

    def ask(self) -> Sequence[Floats]:
        return list(self._cma.ask())

    def tell(self, points: Sequence[Floats], measures: Measures) -> None:
        # Among circuits that all fail, the nearest to the firing start ranks first.
        costs = [
            loss(self._goals, found) + (not found) * np.linalg.norm(point)
            for point, found in zip(points, measures, strict=True)
        ]
        self._cma.tell(points, costs)


class GaussNewton:
    """Gauss-Newton steps on a linear model of every measure, for a start that is nearly right.

    Opposite points that share a seed give the slopes, and the centre on several seeds the levels.
    It learns from each measure and not only from their loss, so it needs far fewer circuits.
    """

    _SLOPE_MEMORY, _LEVEL_MEMORY = 0.8, 0.5  # The weight that an evaluation keeps a generation.
    _REACH = 2.5  # The most steps that a parameter moves at once.

    def __init__(
        self, goals: Sequence[Goal], bounds: Floats, step: float, rng: np.random.Generator
    ) -> None:
        self._goals, self._bounds, self._step, self._rng = goals, bounds.T, step, rng
        self._pairs = max(-(-len(bounds) // 2), 2)
        centres = max(3 * self._pairs // 4, 3)
        self.seeds = [k // 2 for k in range(2 * self._pairs)]
        self.seeds += range(self._pairs, self._pairs + centres)
        self.best = self._last_good = np.zeros(len(bounds))
        self._directions = np.empty((0, len(bounds)))
        self._history: list[tuple[Floats, Floats]] = []

    def ask(self) -> Sequence[Floats]:
        size = len(self.best)
        while len(self._directions) < self._pairs:  # Orthogonal ones cover every parameter soonest.
            turned = np.linalg.qr(self._rng.standard_normal((size, size)))[0]
            self._directions = np.r_[self._directions, np.sqrt(size) * turned]
        chosen, self._directions = np.split(self._directions, [self._pairs])
        points = [self.best + sign * self._step * way for way in chosen for sign in (1, -1)]
        points += [self.best] * (len(self.seeds) - len(points))
        return list(np.clip(points, *self._bounds))

    def tell(self, points: Sequence[Floats], measures: Measures) -> None:
        self._history.append((np.array(points), as_array(self._goals, measures)))
        if not any(measures[2 * self._pairs :]):  # The last move went too far.
            self.best = (self.best + self._last_good) / 2
            return
        slopes = self._slopes()
        levels = self._levels(slopes)
        caution = 0.3 * len(self._history) ** 0.5  # Later moves would mostly follow noise.

        def errors(move: Floats) -> Floats:
            misses = [g.miss(v) for g, v in zip(self._goals, levels + move @ slopes, strict=True)]
            return np.asarray(np.r_[np.nan_to_num(misses), caution * move])

        room = np.clip((self._bounds - self.best) / self._step, -self._REACH, self._REACH)
        move = least_squares(errors, room.mean(axis=0), bounds=tuple(room), loss="soft_l1").x
        self._last_good, self.best = self.best, self.best + self._step * move.round(3)

    def _rows(self, chosen: slice, memory: float) -> tuple[Floats, Floats, Floats]:
        """Every generation's chosen points in steps from the centre, their values and weights."""
        x, y = (np.concatenate([past[k][chosen] for past in self._history]) for k in (0, 1))
        weights = memory ** np.arange(len(self._history))[::-1].repeat(len(x) // len(self._history))
        return (x - self.best) / self._step, y, np.asarray(weights, float)

    def _slopes(self) -> Floats:
        """Parameters by goals: the change in each measure for one step."""
        x, y, weights = self._rows(slice(2 * self._pairs), self._SLOPE_MEMORY)
        x, y, slopes = x[::2] - x[1::2], y[::2] - y[1::2], []
        for change in y.T:
            weighted = x.T * (weights[::2] * ~np.isnan(change))
            ridge = weighted @ x + 4 * np.eye(x.shape[1])
            slopes.append(np.linalg.solve(ridge, weighted @ np.nan_to_num(change)))
        return np.transpose(slopes)

    def _levels(self, slopes: Floats) -> Floats:
        """Each measure at the centre. Earlier centres count too, carried along the slopes."""
        x, y, weights = self._rows(slice(2 * self._pairs, None), self._LEVEL_MEMORY)
        weights = weights / (1 + np.mean(x**2, axis=1))
        return ratio(weights @ np.nan_to_num(y - x @ slopes), weights @ ~np.isnan(y))


#: Each method, and its step unless another is given.
METHODS: Mapping[str, tuple[Callable[..., Strategy], float]] = {
    "cma": (Evolution, 0.35),
    "regression": (GaussNewton, 0.08),
}
