"""Fits one rate model to every unit, giving a result or a reason for each."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import ConditionMeans
from analysis.data.means import describe
from analysis.errors import DataError
from analysis.fit.problem import Problem, RateModel
from analysis.fit.solver import Solution, Solver, point_weights
from analysis.stats.descriptive import Floats, ratio, wrap

_TEXT = ("weighting", "not_identified", "at_bound")


@dataclass(frozen=True)
class Fit:
    """`table` has a row for every unit, and `parameters` one for each unit listed in `fitted`.

    `redundant` marks the reported values that could change with no change in the fit.
    """

    model: RateModel
    problem: Problem
    data: ConditionMeans
    weighted: bool
    fitted: NDArray[np.int_]
    parameters: Floats
    redundant: pd.DataFrame
    predicted: Floats
    table: pd.DataFrame

    def column(self, name: str) -> Floats:
        """One number for each unit, NaN where it was not fitted."""
        return np.asarray(self.table[name], dtype=float)

    def with_inputs(self) -> Floats:
        """The rates in every condition: the measured ones wherever they are the model's inputs."""
        is_input = ~np.isin(range(len(self.data.conditions)), self.problem.points)
        return np.where(is_input, self.data.mean, self.predicted)


def fit(
    model: RateModel,
    data: ConditionMeans,
    weighted: bool | None = None,
    status: NDArray[np.str_] | None = None,
) -> Fit:
    """Fit from all of the model's starts. A `status` other than ``ok`` keeps a unit out."""
    try:
        problem = model.bind(data)
        if not len(problem.points):
            raise DataError("the data hold no condition that it predicts")
    except DataError as error:
        raise DataError(f"{model.name}: {error}") from None
    weighted = model.weighted if weighted is None else weighted
    weights, measured = point_weights(problem, data, weighted)
    of_all = Solver(problem, data, weights)
    table = _screen(problem, data, weights, of_all)
    if status is None and (table["status"] == "missing_conditions").all():
        reason = table["detail"][0].removeprefix("it lacks ")
        raise DataError(f"{model.name}: the data lack the condition {reason}")
    if status is not None:
        table["status"] = np.where(status == "ok", table["status"], status)

    tried = np.flatnonzero(table["status"] == "ok")
    solver = Solver(problem, data.take(tried), weights[tried], of_all.context[tried])
    solution = solver.solve()
    good = (np.isfinite(solution.predicted) | (weights[tried] == 0)).all(axis=1)
    table.loc[tried[~good], ["status", "detail"]] = ["failed", "the model gave no finite rate"]
    with np.errstate(all="ignore"):
        found, redundant = _columns(
            model, problem, data.take(tried), solver, solution, weights[tried], measured[tried]
        )
    unscored = good & np.isnan(found["variance_explained"])
    table.loc[tried[unscored], ["status", "detail"]] = [
        "missing_conditions",
        "it lacks an attention state",
    ]
    good &= ~unscored
    found["weighting"] = np.where(measured[tried] & weighted, "variance", "none")
    table = table.join(pd.DataFrame(found, index=tried)[good])
    table = table.assign(
        **{name: table[name].astype(object).fillna("").astype(str) for name in _TEXT}
    )
    table.insert(0, "model", model.name)
    table["detail"] = table.pop("detail")
    predicted = np.full_like(data.mean, np.nan)
    predicted[tried[good]] = by_condition(problem, data, solution.predicted[good])
    return Fit(
        model,
        problem,
        data,
        weighted,
        tried[good],
        solution.parameters[good],
        redundant.set_axis(tried)[good],
        predicted,
        table,
    )


def reported(problem: Problem, parameters: Floats, context: Floats) -> dict[str, Floats]:
    """The free parameters by name, with whatever the model derives from them."""
    values = {free.name: parameters[:, k] for k, free in enumerate(problem.free)}
    with np.errstate(all="ignore"):
        return values | (problem.report(parameters, context) if problem.report else {})


def by_condition(problem: Problem, data: ConditionMeans, predicted: Floats) -> Floats:
    """Put predictions under their conditions, averaging where one is predicted in several ways."""
    total = np.zeros((len(predicted), len(data.conditions)))
    np.add.at(total.T, problem.points, predicted.T)
    return ratio(total, np.bincount(problem.points, minlength=total.shape[1]))


def _screen(
    problem: Problem, data: ConditionMeans, weights: Floats, solver: Solver
) -> pd.DataFrame:
    """Each unit's ``status``, and the ``detail`` of any reason not to fit it."""
    undefined = np.isnan(solver.predict(solver.starts()[:, 0])) & (weights > 0)
    inputs = data.conditions[:0] if problem.inputs is None else problem.inputs
    found = data.find(inputs)
    lacking = np.isnan(data.means_at(found))
    # First name an input that most units have: it is likelier to be the one that this unit needs.
    order = np.argsort(lacking.sum(axis=0), kind="stable")
    have = np.sum(~np.isnan(data.mean[:, np.unique(problem.points)]), axis=1)
    need = max(len(problem.free), 1)
    highest = np.nanmax(data.mean, axis=1, initial=0)
    lowest = np.nanmin(data.mean, axis=1, initial=np.inf)
    rows = []
    for unit in range(len(data)):
        if have[unit] < need:
            rows.append(("too_few_conditions", f"it has {have[unit]}, and the model needs {need}"))
        elif undefined[unit].any() and lacking[unit].any():
            condition = describe(inputs.iloc[order[lacking[unit, order].argmax()]].to_dict())
            rows.append(("missing_conditions", f"it lacks {condition}"))
        elif highest[unit] == 0:
            rows.append(("silent", "it has no spike in any condition"))
        elif highest[unit] == lowest[unit] and have[unit] > need:
            rows.append(("unresponsive", "its rate is the same in every condition"))
        else:
            rows.append(("ok", ""))
    return pd.DataFrame(rows, columns=["status", "detail"])


def _columns(
    model: RateModel,
    problem: Problem,
    data: ConditionMeans,
    solver: Solver,
    solution: Solution,
    weights: Floats,
    measured: NDArray[np.bool_],
) -> tuple[dict[str, Any], pd.DataFrame]:
    at = problem.points
    conditions = data.conditions.iloc[at].reset_index(drop=True)
    at_points = ConditionMeans(conditions, data.mean[:, at], data.sem[:, at], data.repeats[:, at])
    goodness = model.goodness(at_points, solution.predicted, weights)
    points, free, cost = np.sum(weights > 0, axis=1), len(problem.free), solution.cost
    # With no measured variance, the noise is estimated from the residuals.
    deviance = np.where(measured, cost, points * np.log(np.maximum(cost / points, 1e-300)))
    noise = np.maximum(cost / np.maximum(points - free, 1), measured)
    at_bound, loose, redundant = solver.flags(solution, noise, partial(reported, problem))
    redundant[list(problem.not_identified)] = True
    unknown = redundant.copy()
    names = np.array([parameter.name for parameter in problem.free], dtype=str)
    unknown[list(names)] = redundant[list(names)].to_numpy(dtype=bool) | loose
    values = reported(problem, solution.parameters, solver.context)
    for parameter in problem.free:
        if period := parameter.period:
            values[parameter.name] = wrap(values[parameter.name], period)
    columns = {
        "variance_explained": goodness.pop("variance_explained"),
        "aic": deviance + 2 * free,
        "bic": deviance + free * np.log(points),
        **values,
        **goodness,
        "chi2": cost,
        "n_points": points,
        "n_parameters": np.full(len(cost), free),
        "not_identified": [" ".join(unknown.columns[row]) for row in unknown.to_numpy(dtype=bool)],
        "at_bound": [" ".join(names[row]) for row in at_bound],
    }
    if problem.earlier and len(data):
        earlier = problem.earlier(data)
        for name in ("not_identified", "at_bound"):
            both = zip(earlier[name], columns[name], strict=True)
            columns[name] = [" ".join(flags).strip() for flags in both]
    return columns, redundant
