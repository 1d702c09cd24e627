"""Finds the parameters that a calibration's goals cannot constrain, so that they are left alone."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from analysis.stats.descriptive import Floats
from experiments.calibration.goals import Goal, as_array
from experiments.calibration.space import Axis

#: Gives the measures at each of some points of the search, all on one seed.
Measure = Callable[[Sequence[Floats]], Sequence[Mapping[str, float]]]

#: A change in a measure of less than this share of its tolerance does not matter.
NEGLIGIBLE = 0.1
#: In steps of an axis. The trial is made a little off the start, where no gain is exactly 1 and
#: no weight exactly 0, since either would hide the effect of another parameter.
_OFF_START, _TRIAL = 0.1, 0.5


def unconstrained(
    axes: Sequence[Axis], goals: Sequence[Goal], measure: Measure, negligible: float
) -> list[str]:
    """The parameters that move no measure by more than this share of its tolerance, either way.

    On one seed, a parameter that does not reach a measure leaves it exactly as it was.
    """
    low, high = np.array([axis.bounds for axis in axes]).T
    centre = np.clip(np.where(high >= _OFF_START, _OFF_START, -_OFF_START), low, high)
    tolerance = np.array([goal.tolerance for goal in goals])
    (same,) = as_array(goals, measure([centre]))
    idle = np.flatnonzero([not np.isnan(same).all()] * len(axes))
    for way in (_TRIAL, -_TRIAL):
        points = np.clip(centre + way * np.eye(len(axes))[idle], low, high)
        found = as_array(goals, measure(list(points)))
        idle = idle[np.isclose(found, same, 0, negligible * tolerance, equal_nan=True).all(axis=1)]
    return [axes[k].name for k in idle.tolist()]
