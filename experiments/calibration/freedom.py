"""Which parameters the goals leave free, from the circuits that a search tried."""

from collections.abc import Mapping, Sequence

import numpy as np

from experiments.calibration.goals import Goal, as_array
from experiments.calibration.search import Evaluation
from experiments.calibration.space import Axis
from experiments.calibration.surface import Surface

FREE, TRADED, FIXED, UNKNOWN = "free", "traded", "fixed", "unknown"

#: Half a step multiplies most parameters by 1.65.
_CHANGE = 0.5
_CIRCUITS_FOR_EACH = 4


def freedom(
    axes: Sequence[Axis],
    goals: Sequence[Goal],
    evaluations: Sequence[Evaluation],
    at: Mapping[str, float],
) -> dict[str, str]:
    """For each parameter, what half a step from `at` does to the measures.

    It is `FREE` if none moves by half its tolerance, `TRADED` if like changes of the other
    parameters can make that so, and otherwise `FIXED`. Over a narrow range a slope is lost in the
    noise, so the first two then become `UNKNOWN`.
    """
    values = as_array(goals, [e.measures for e in evaluations])
    if np.sum(~np.isnan(values).all(axis=1)) < _CIRCUITS_FOR_EACH * (len(axes) + 1):
        return {axis.name: UNKNOWN for axis in axes}
    centre, *points = np.array(
        [[a.place(own[a.name]) for a in axes] for own in (at, *(e.values for e in evaluations))]
    )
    effects = _CHANGE * Surface(goals, np.array(points), values, centre).slopes(centre)
    found, spans = {}, np.ptp(points, axis=0)
    for k, axis in enumerate(axes):
        others = np.delete(effects, k, axis=0)
        # What is left when the others make up for it, each paying for its own change.
        left = np.linalg.solve(np.eye(len(goals)) + others.T @ others, effects[k])
        alone, together = (np.abs(moved).max() < 1 for moved in (effects[k], left))
        found[axis.name] = FREE if alone else TRADED if together else FIXED
        if together and spans[k] < _CHANGE / 2:
            found[axis.name] = UNKNOWN
    return found
