"""Each paper's goodness of fit. Arrays are units by points, with NaN where a unit lacks one."""

from collections.abc import Callable

import numpy as np

from analysis.data import ConditionMeans
from analysis.stats import descriptive
from analysis.stats.descriptive import Floats, mean_of_known, ratio, variance_of_known

#: Takes the data at the fitted points, the predictions, and the weights of the squared errors.
Goodness = Callable[[ConditionMeans, Floats, Floats], dict[str, Floats]]


def share(error: Floats, total: Floats) -> Floats:
    """One less error over total, from 0 to 1. Where there is nothing to explain, it is 0."""
    return np.where(total > 0, np.clip(1 - np.nan_to_num(ratio(error, total)), 0, 1), 0.0)


def fraction_explained(
    data: ConditionMeans, predicted: Floats, weights: Floats
) -> dict[str, Floats]:
    """One less the squared error over the variance of the means (Sanayei et al. 2015)."""
    error = mean_of_known((predicted - data.mean) ** 2)
    return {"variance_explained": share(error, variance_of_known(data.mean))}


def squared_correlation(
    data: ConditionMeans, predicted: Floats, weights: Floats
) -> dict[str, Floats]:
    """The squared correlation of fitted with measured rates (Lee & Maunsell 2010)."""
    return {
        "variance_explained": np.nan_to_num(descriptive.squared_correlation(predicted, data.mean))
    }


def normalized_error(data: ConditionMeans, predicted: Floats, weights: Floats) -> dict[str, Floats]:
    """The weighted mean squared error over the explainable variance (Ghose & Maunsell 2008)."""
    error = ratio(np.nansum(weights * (predicted - data.mean) ** 2, axis=1), weights.sum(axis=1))
    spread = variance_of_known(data.mean, lost=1)
    explainable = np.maximum(spread - np.nan_to_num(mean_of_known(data.sem**2)), 0)
    return {
        "variance_explained": share(error, explainable),
        "normalized_error": ratio(error, explainable),
        "signal_to_noise": ratio(spread, mean_of_known(data.sem**2 * data.repeats)),
    }


def difference_explained(
    data: ConditionMeans, predicted: Floats, weights: Floats
) -> dict[str, Floats]:
    """The share of the attended-minus-unattended difference explained (Hara et al. 2014).

    Squares are taken about zero: about the mean, a constant offset could explain nothing.
    """
    attended = data.conditions["attend"] != "away"
    partner = data.find(data.conditions[attended].assign(attend="away"))
    first, second = np.flatnonzero(attended)[partner >= 0], partner[partner >= 0]
    measured, fitted = (v[:, first] - v[:, second] for v in (data.mean, predicted))
    error, total = mean_of_known((measured - fitted) ** 2), mean_of_known(measured**2)
    return {"variance_explained": np.where(np.isnan(total), np.nan, share(error, total))}
