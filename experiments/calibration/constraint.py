"""Finds the parameters that a calibration's goals cannot constrain, so that they are left alone."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from analysis.stats.descriptive import Floats, variance_of_known
from experiments.calibration.goals import Goal
from experiments.calibration.space import Axis

#: Gives the measures at each of some points of the search, all on one seed.
Measure = Callable[[Sequence[Floats]], Sequence[Mapping[str, float]]]

#: In steps of an axis. The trial is made a little off the start, where no gain is exactly 1 and
#: no weight exactly 0, since either would hide the effect of another parameter.
_OFF_START, _TRIAL, _JITTER = 0.1, 0.5, 0.01
_JITTERS = 4


def without_effect(axes: Sequence[Axis], goals: Sequence[Goal], measure: Measure) -> list[str]:
    """The parameters that change no goal's measure at all, as where no stimulus is attended."""
    centre, trials = _trials(axes)
    same, *others = _values(goals, measure([centre, *trials[:, 0]]))
    if np.isnan(same).all():
        return []
    return [a.name for a, own in zip(axes, others, strict=True) if np.array_equal(own, same, True)]


def unconstrained(axes: Sequence[Axis], goals: Sequence[Goal], measure: Measure) -> list[str]:
    """Also those whose large changes move the measures by less than noise, or than matters.

    Noise is what tiny changes do, which shift single spikes. Half of a tolerance matters.
    """
    centre, trials = _trials(axes)
    bounds, rng = np.array([axis.bounds for axis in axes]).T, np.random.default_rng(0)
    jitter = np.clip(centre + _JITTER * rng.choice([-1, 1], (_JITTERS, len(axes))), *bounds)
    found = _values(goals, measure([*jitter, *trials.reshape(-1, len(axes))]))
    near, ends = found[:_JITTERS], found[_JITTERS:].reshape(len(axes), 2, -1)
    noise = np.sqrt(2 * variance_of_known(near.T, lost=1))
    tolerance = np.array([min(g.value - g.low, g.high - g.value) for g in goals])
    # Where one end is silent or runs away, the other is compared with the centre.
    change = np.abs(np.diff(np.where(np.isnan(ends), near[0], ends), axis=1)[:, 0])
    effect = np.sqrt(np.sum((change / tolerance) ** 2, axis=1, where=change > 3 * noise))
    tried = ~np.isnan(ends).all(axis=(1, 2)) & ~np.isnan(noise).all()
    return [axis.name for axis, idle in zip(axes, tried & (effect < 0.5), strict=True) if idle]


def _trials(axes: Sequence[Axis]) -> tuple[Floats, Floats]:
    """The centre, and by axis the points on either side of it: the farther first."""
    low, high = np.array([axis.bounds for axis in axes]).T
    centre = np.clip(np.where(high >= _OFF_START, _OFF_START, -_OFF_START), low, high)
    way = np.diag(np.where(high - centre >= np.minimum(centre - low, _TRIAL), _TRIAL, -_TRIAL))
    return centre, np.clip(centre + np.stack([way, -way], axis=1), low, high)


def _values(goals: Sequence[Goal], measures: Sequence[Mapping[str, float]]) -> Floats:
    values = np.array([[own.get(goal.measure, np.nan) for goal in goals] for own in measures])
    return np.where(np.isfinite(values), values, np.nan)
