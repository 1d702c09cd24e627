"""Asks whether a design can tell models apart, by ranking them on cells simulated from each."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.data import ConditionMeans
from analysis.fit.criteria import wins
from analysis.fit.fitted_inputs import with_inputs_fitted
from analysis.fit.fitter import Fit, fit
from analysis.fit.resampling import cross_validate
from analysis.stats.descriptive import Floats, quartiles, variance_of_known

#: A design tells models apart if each wins this share of its own cells.
ENOUGH = 0.8
CELLS = 100
COLUMNS = ("design", "generated_by", "won_by", "share", "cells")


def confusion(fits: Sequence[Fit], seed: int) -> pd.DataFrame:
    """The share of each model's simulated cells that each model wins by cross-validation.

    A cell has a real unit's fitted rates, or its measured ones where the model predicts none, and
    normal noise of that unit's SEMs.
    """
    data, rng = fits[0].data, np.random.default_rng(seed)
    usable = np.all([one.table["status"] == "ok" for one in fits], axis=0)
    units = np.flatnonzero(usable & (data.sem > 0).any(axis=1))
    if not len(units):
        return pd.DataFrame(columns=COLUMNS)
    cells, rows = np.resize(rng.permutation(units), CELLS), []
    for source in fits:
        rates = np.where(np.isnan(data.mean), np.nan, source.with_inputs())
        truth = ConditionMeans(data.conditions, rates, data.sem, data.repeats).take(cells)
        simulated, status = truth.resample(rng), np.full(CELLS, "ok")
        rivals = [with_inputs_fitted(fit(f.model, simulated, f.weighted, status)) for f in fits]
        won = wins([table["cv_variance_explained"] for table in cross_validate(rivals, seed)])
        rows += [
            (source.model.design.name, source.model.name, rival.model.name, k / sum(won), sum(won))
            for rival, k in zip(fits, won, strict=True)
            if sum(won)
        ]
    return pd.DataFrame(rows, columns=COLUMNS)


def poisson_cells(
    conditions: pd.DataFrame, rates: Floats, repeats: int, seconds: float, seed: int = 1
) -> ConditionMeans:
    """The means of Poisson counts in so many `seconds`. `rates` are cells by conditions."""
    counts = np.random.default_rng(seed).poisson(
        rates[..., None] * seconds, (*rates.shape, repeats)
    )
    sem = np.sqrt(variance_of_known(counts / seconds, lost=1) / repeats)
    return ConditionMeans(
        conditions, counts.mean(axis=-1) / seconds, sem, np.full(sem.shape, float(repeats))
    )


def usual_repeats(means: ConditionMeans, otherwise: int) -> int:
    """The repeats of a typical condition, where the data give them."""
    found = quartiles(means.repeats[means.repeats > 0])[1]
    return round(found) if found >= 2 else otherwise
