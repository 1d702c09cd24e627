"""Bootstrap intervals and cross-validation, by fitting again to resampled data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.data import ConditionMeans
from analysis.data.means import stack
from analysis.fit.fitter import Fit, by_condition, reported
from analysis.fit.solver import Solver, point_weights
from analysis.stats.descriptive import Floats, mean_of_known, ratio, variance_of_known, wrap

#: How often the presentations are split in half. Telling rivals apart takes more than a score.
SPLITS, SPLITS_AMONG_RIVALS = 5, 10
_MEANS_AT_ONCE = 1_000_000


def intervals(fit: Fit, resamples: int, seed: int) -> pd.DataFrame:
    """95% percentile intervals of each reported parameter, as ``NAME_low`` and ``NAME_high``.

    The responses that a model takes as inputs are resampled too. Each refit starts from the
    estimate and keeps its weights. A unit with no measured variance has no interval.
    """
    rng, problem = np.random.default_rng(seed), fit.problem
    weights, measured = point_weights(problem, fit.data, fit.weighted)
    units, parameters = fit.fitted[measured[fit.fitted]], fit.parameters[measured[fit.fitted]]
    if not len(units) or not problem.free:
        return pd.DataFrame(index=units)
    together = max(_MEANS_AT_ONCE // (len(units) * len(fit.data.conditions)), 1)
    draws: dict[str, list[Floats]] = {}
    for done in range(0, resamples, together):
        count = min(together, resamples - done)
        data = stack([fit.data.resample(rng).take(units) for _ in range(count)])
        solver = Solver(problem, data, np.tile(weights[units], (count, 1)))
        starts = np.tile(parameters, (count, 1))[:, None]
        if problem.several_valleys:  # Or the interval would span only the estimate's own.
            starts = np.concatenate([starts, solver.starts()], axis=1)
        found = solver.solve(starts).parameters
        for name, values in reported(problem, found, solver.context).items():
            draws.setdefault(name, []).append(values.reshape(count, -1))

    # Of n draws, the one of rank 0.025 (n + 1) has 2.5% below it on average.
    tail = max((0.025 * (resamples + 1) - 1) / (resamples - 1), 0)
    periods = {free.name: free.period for free in problem.free}
    table = pd.DataFrame(index=units)
    for name, parts in draws.items():
        if name in problem.not_identified:
            continue
        # A refit would not move a redundant value, and its interval would look narrow.
        values = np.where(fit.redundant.loc[units, name], np.nan, np.concatenate(parts))
        if period := periods.get(name):  # The interval of an angle surrounds its estimate.
            estimate = fit.table[name].to_numpy()[units]
            values = estimate + wrap(values - estimate, period)
        frame = pd.DataFrame(np.where(np.isfinite(values), values, np.nan))
        table[f"{name}_low"], table[f"{name}_high"] = frame.quantile([tail, 1 - tail]).to_numpy()
    return table


def cross_validate(fits: Sequence[Fit], seed: int) -> list[pd.DataFrame]:
    """Fit each model to half the presentations, and score it on the means of the other half.

    The fits must be of the same data. All see the same splits, and are scored, unweighted, on the
    conditions that they all predict. The noise ceiling is the score that the true mean rates would
    be expected to get.
    """
    rng, whole = np.random.default_rng(seed), fits[0].data
    shared = np.all(
        [np.isin(range(len(f.data.conditions)), f.problem.points) for f in fits], axis=0
    )
    errors: list[list[Floats]] = [[] for _ in fits]
    totals: list[Floats] = []
    noises = []
    splits = SPLITS if len(fits) == 1 else SPLITS_AMONG_RIVALS
    together = max(_MEANS_AT_ONCE // (2 * whole.mean.size), 1)
    for done in range(0, splits, together):
        trains, targets = [], []
        for halves in (whole.halves(rng) for _ in range(min(together, splits - done))):
            for train, test in (halves, halves[::-1]):
                scored = shared & ~np.isnan(train.mean) & ~np.isnan(test.mean)
                trains.append(train)
                targets.append(np.where(scored, test.mean, np.nan))
                noise = whole.sem**2 * np.nan_to_num(ratio(whole.repeats, test.repeats), nan=2.0)
                noises.append(mean_of_known(np.where(scored, noise, np.nan)))
        totals += map(variance_of_known, targets)
        for fit, own in zip(fits, errors, strict=True):
            own += list(mean_of_known((_refitted(fit, trains) - targets) ** 2))

    def over_folds(values: Sequence[Floats]) -> Floats:
        return mean_of_known(np.transpose(values))

    total = np.where(over_folds(totals) > 0, over_folds(totals), np.nan)
    ceiling = 1 - over_folds(noises) / total
    tables = []
    for fit, own in zip(fits, errors, strict=True):
        score = 1 - over_folds(own) / total
        columns = {
            "cv_variance_explained": score,
            "noise_ceiling": ceiling,
            "cv_over_ceiling": score / np.where(ceiling > 0, ceiling, np.nan),
        }
        tables.append(pd.DataFrame(columns).iloc[fit.fitted])
    return tables


def _refitted(fit: Fit, trains: Sequence[ConditionMeans]) -> Floats:
    """The rates that each of `trains` leads to, as those by units by conditions."""
    data = stack([train.take(fit.fitted) for train in trains])
    solver = Solver(fit.problem, data, point_weights(fit.problem, data, fit.weighted)[0])
    found = solver.solve(np.tile(fit.parameters, (len(trains), 1))[:, None]).predicted
    predicted = np.full((len(trains), *fit.predicted.shape), np.nan)
    shape = predicted[:, fit.fitted].shape
    predicted[:, fit.fitted] = by_condition(fit.problem, data, found).reshape(shape)
    return predicted
