"""Bounded Levenberg-Marquardt for many small problems at once.

A fit of three parameters to 41 points spends nearly all of its time in SciPy's overhead, and a
report needs thousands of them. Here each step serves every unfinished problem.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from analysis.stats.descriptive import Floats

#: Takes parameters (problems by parameters) and those problems' indices; gives their residuals.
Residuals = Callable[[Floats, NDArray[np.int_]], Floats]

_DIFFERENCE = 1e-7
_TOLERANCE = 1e-9
_MOST_STEPS = 200


def minimise(
    residuals: Residuals, start: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """Return each problem's best parameters, and its sum of squared residuals there."""
    x = np.clip(start, low, high)
    active = np.arange(len(x))
    r = residuals(x, active)
    cost = np.sum(r**2, axis=1)
    damping = np.full(len(x), 1e-2)
    for _ in range(_MOST_STEPS):
        if not len(active) or not x.shape[1]:
            break
        here = x[active]
        slopes = jacobian(residuals, here, active, r[active], high)
        gradient = np.einsum("pkn,pn->pk", slopes, r[active])
        # A parameter that presses on its bound is held, so that the others can still move.
        free = ~(((here <= low) & (gradient > 0)) | ((here >= high) & (gradient < 0)))
        step = _step(slopes * free[..., None], gradient * free, damping[active])
        trial = np.clip(here + step, low, high)
        trial_r = residuals(trial, active)
        trial_cost = np.sum(trial_r**2, axis=1)
        gain = cost[active] - trial_cost
        better = gain > 0
        moved = active[better]
        x[moved], r[moved], cost[moved] = trial[better], trial_r[better], trial_cost[better]
        damping[active] = np.maximum(damping[active] * np.where(better, 0.3, 5.0), 1e-9)
        finished = (np.abs(gain) <= _TOLERANCE * cost[active]) | (damping[active] > 1e9)
        active = active[~finished]
    return x, cost


def jacobian(
    residuals: Residuals, x: Floats, problems: NDArray[np.int_], r: Floats, high: Floats
) -> Floats:
    """Forward differences, as problems by parameters by residuals."""
    rows = []
    for k in range(x.shape[1]):
        delta = np.where(x[:, k] + _DIFFERENCE > high[k], -_DIFFERENCE, _DIFFERENCE)
        shifted = x.copy()
        shifted[:, k] += delta
        rows.append((residuals(shifted, problems) - r) / delta[:, None])
    return np.stack(rows, axis=1)


def _step(slopes: Floats, gradient: Floats, damping: Floats) -> Floats:
    curvature = slopes @ slopes.transpose(0, 2, 1)
    scale = np.einsum("pkk->pk", curvature)
    # The floor keeps a parameter that has no effect from making the system singular.
    scale = scale + 1e-4 * scale.max(axis=1, keepdims=True) + 1e-30
    damped = curvature + (damping[:, None] * scale)[..., None] * np.eye(gradient.shape[1])
    return np.asarray(-np.linalg.solve(damped, gradient[..., None])[..., 0], dtype=float)
