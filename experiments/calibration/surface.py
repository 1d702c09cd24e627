"""A smooth model of every goal's measure, fitted to all the circuits that were tried.

It is Gaussian-process regression (Rasmussen & Williams 2006). Each measure gets the smoothness and
the noise that best predict its values when they are left out one at a time.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import cdist

from analysis.stats.descriptive import Floats
from experiments.calibration.goals import Goal

_NEAREST = 300  # Circuits; the cost of a fit goes with the cube of their number.
_LENGTHS = (1.5, 3.0, 6.0)  # In steps of the axes.
_NOISES = np.geomspace(1e-4, 3, 12)
#: Misses beyond this many half tolerances are compressed, so that a wild circuit bends little.
_KNEE = 3.0


class Surface:
    """`values` has a row for each of `points`, and NaN where a measure had no value."""

    def __init__(self, goals: Sequence[Goal], points: Floats, values: Floats, near: Floats) -> None:
        self._aims = np.array([goal.value for goal in goals])
        self._units = np.array([goal.tolerance / 2 for goal in goals])
        kept = np.argsort(np.linalg.norm(points - near, axis=1), kind="stable")[:_NEAREST]
        failed = np.asarray(np.isnan(values[kept]).all(axis=1))
        alive, self._failure = kept[~failed], _Smooth(points[kept], failed[:, None].astype(float))
        known = np.arcsinh((values[alive] - self._aims) / self._units / _KNEE)
        typical = np.nansum(known, axis=0) / np.maximum(np.sum(~np.isnan(known), axis=0), 1)
        self._measures = _Smooth(points[alive], np.where(np.isnan(known), typical, known))

    def values(self, points: Floats) -> Floats:
        """Points by goals."""
        return np.asarray(self._aims + self._units * _KNEE * np.sinh(self._measures(points)))

    def failure(self, points: Floats) -> Floats:
        """Roughly the chance that the circuit at each point is silent or runs away."""
        return np.clip(self._failure(points)[:, 0], 0, 1)

    def slopes(self, point: Floats, compressed: bool = False) -> Floats:
        """Parameters by goals: the half tolerances by which a step moves each measure."""
        nudged = point + 1e-3 * np.r_[np.zeros((1, len(point))), np.eye(len(point))]
        found = _KNEE * self._measures(nudged) if compressed else self.values(nudged) / self._units
        return np.asarray((found[1:] - found[0]) / 1e-3)


class _Smooth:
    def __init__(self, x: Floats, y: Floats) -> None:
        self._x, self._level = x, y.mean(axis=0)
        y = y - self._level
        least, self._weights = np.full(y.shape[1], np.inf), np.zeros((len(_LENGTHS), *y.shape))
        for k, kernel in enumerate(self._kernels(x) if y.any() else ()):
            strengths, modes = np.linalg.eigh(kernel)
            for noise in _NOISES:
                inverse = 1 / (np.maximum(strengths, 0) + noise)
                weights = modes @ (inverse[:, None] * (modes.T @ y))
                error = np.abs(weights / (modes**2 @ inverse)[:, None]).mean(axis=0)
                better, least = error < least, np.minimum(error, least)
                self._weights[:, :, better] = 0
                self._weights[k][:, better] = weights[:, better]

    def _kernels(self, points: Floats) -> list[Floats]:
        apart = cdist(points, self._x, "sqeuclidean")
        return [np.exp(-0.5 * apart / length**2) for length in _LENGTHS]

    def __call__(self, points: Floats) -> Floats:
        parts = zip(self._kernels(points), self._weights, strict=True)
        return np.asarray(self._level + sum(kernel @ weights for kernel, weights in parts))
