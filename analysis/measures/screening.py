"""Tells units that respond to the stimuli from those that do not."""

import numpy as np
from numpy.typing import NDArray

from analysis.data import ConditionMeans
from analysis.stats.descriptive import anova_p

#: A unit is silent if no condition's mean reaches this many spikes/s.
SILENT_RATE = 1.0
#: A unit is unresponsive unless its conditions differ at this level, by one-way ANOVA.
RESPONSIVE_P = 0.01


def screen(data: ConditionMeans, whole: bool = True) -> NDArray[np.str_]:
    """``ok``, ``missing_conditions``, ``silent`` or ``unresponsive`` for each unit.

    With single presentations the ANOVA is undefined, and a unit has the benefit of the doubt.
    Unless `whole` is asked for, it need not have every condition.
    """
    p = anova_p(data.mean, np.nan_to_num(data.sem**2 * data.repeats), data.repeats)
    reasons = {
        "missing_conditions": (np.any if whole else np.all)(np.isnan(data.mean), axis=1),
        "silent": np.fmax.reduce(data.mean, axis=1) < SILENT_RATE,
        "unresponsive": p >= RESPONSIVE_P,
    }
    return np.select(list(reasons.values()), list(reasons), default="ok")
