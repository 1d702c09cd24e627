"""The paper's controls: for a surround that reaches the field, and for the points fitted."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import stdtr

from analysis.data import ConditionMeans
from analysis.fit.fitter import Fit
from analysis.models import sanayei_choice as choice
from analysis.stats.descriptive import Floats, ratio
from .published import CURVES
from .tuning import Tuning

_SIGNIFICANT = 0.05


def intrusion(means: ConditionMeans, tuning: Tuning) -> tuple[Floats, pd.DataFrame]:
    """Whether the surround alone changes each unit's rate, and table 1's ANOVAs of the others.

    The test is Welch's t. For the ANOVAs, each curve is taken less its response with no bar.
    """
    no_bar = pd.DataFrame(list(CURVES.values()), columns=["surround", "attend"]).assign(
        orientation=np.nan
    )
    no_bar.loc[~no_bar["surround"], "attend"] = "away"  # The spontaneous rate.
    found = means.find(no_bar)
    mean, sem, n = (
        dict(zip(CURVES, np.where(found < 0, np.nan, values[:, found]).T, strict=True))
        for values in (means.mean, means.sem, means.repeats)
    )
    both = ("away", "surround_away")
    variance = sum(sem[k] ** 2 for k in both)
    freedom = ratio(variance**2, sum(ratio(sem[k] ** 4, n[k] - 1) for k in both))
    difference = np.abs(mean["surround_away"] - mean["away"])
    p = np.where(
        variance == 0, difference == 0, 2 * stdtr(freedom, -ratio(difference, np.sqrt(variance)))
    )
    intruded = np.where(np.isnan(p), np.nan, p < _SIGNIFICANT)
    return intruded, tuning.anova({k: np.where(intruded == 0, v, np.nan) for k, v in mean.items()})


def refits(means: ConditionMeans, tuning: Tuning, reading: str) -> Mapping[str, Mapping[str, Fit]]:
    """The six narrow-field models on fewer points, by the names of `published.CONTROLS`."""
    angle = means.conditions["orientation"].to_numpy()
    preferred = angle == tuning.angles[tuning.best][:, None]

    def only(bars: np.ndarray) -> ConditionMeans:
        kept = np.where(bars | np.isnan(angle), 1, np.nan)
        return ConditionMeans(
            means.conditions, means.mean * kept, means.sem * kept, means.repeats * kept
        )

    return {
        "attention": choice.fit_models(means, choice.models(reading, predictions=(2, 3, 4))),
        "no_surround": choice.fit_models(means, choice.models(reading, predictions=(2,))),
        "preferred": choice.fit_models(only(preferred), choice.models(reading)),
        "not_preferred": choice.fit_models(only(~preferred), choice.models(reading)),
    }
