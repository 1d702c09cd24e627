"""A fitted model's rates between the levels that were shown."""

import numpy as np
import pandas as pd

from analysis.data import ConditionMeans
from analysis.errors import DataError
from analysis.fit.fitter import Fit, by_condition
from analysis.stats.descriptive import Floats


def between(fit: Fit, unit: int, levels: Floats) -> pd.DataFrame | None:
    """The conditions with these levels on the design's axis, each with the unit's fitted ``rate``.

    There is none if the unit was not fitted, or if the model takes measured responses as inputs.
    """
    axis = fit.model.design.axis
    if unit not in fit.fitted or fit.problem.inputs is not None or axis in (None, "time"):
        return None
    others = fit.data.conditions.drop(columns=axis)
    dense = pd.DataFrame({axis: levels})
    if len(others.columns):
        dense = others.drop_duplicates().merge(dense, how="cross")[fit.data.conditions.columns]
    unknown = np.full((1, len(dense)), np.nan)
    data = ConditionMeans(dense, unknown, unknown, unknown)
    try:
        problem = fit.model.bind(data)
        with np.errstate(all="ignore"):
            context = fit.problem.context(fit.data.take(np.array([unit])))
            rates = problem.predict(fit.parameters[fit.fitted == unit], context)
    except (DataError, ValueError, IndexError):  # A user's model may know only the real levels.
        return None
    return dense.assign(rate=by_condition(problem, data, rates)[0])
