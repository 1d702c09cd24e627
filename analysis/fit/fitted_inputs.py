"""Refits a model with its inputs as free parameters, so that it can be compared fairly.

Several papers take the responses to single stimuli as exact, and fit only the rest. A model that
does so carries their noise into every prediction, and loses to a rival that fits them, even when it
is the true one.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.data import ConditionMeans
from analysis.fit.fitter import Fit, by_condition, fit as fit_model
from analysis.fit.problem import Free, InputTerms, Problem
from analysis.fit.solver import Solver, point_weights
from analysis.stats.descriptive import Floats

#: Past this many inputs, each fit would take too long.
MOST_INPUTS = 80
_LEAST = 1e-6  # Of the highest mean. At 0 a root has no slope.


def with_inputs_fitted(fit: Fit) -> Fit:
    """The same units, fitted jointly with their inputs. Of the table, only ``chi2`` is redone.

    Each input adds a point and a parameter, so the degrees of freedom stay as they were.
    """
    if bind := fit.model.bind_alike:
        fit = fit_model(
            replace(fit.model, bind=bind), fit.data, fit.weighted, fit.table["status"].to_numpy()
        )
    terms = fit.problem.input_terms
    if terms is None or len(terms.points) > MOST_INPUTS or not len(fit.fitted):
        return fit
    problem, data = _joint(fit.problem, terms), fit.data.take(fit.fitted)
    solver = Solver(problem, data, point_weights(problem, data, fit.weighted)[0])
    starts = solver.starts()
    from_estimate = np.hstack([fit.parameters, starts[:, 0, len(fit.problem.free) :]])
    solution = solver.solve(np.concatenate([from_estimate[:, None], starts], axis=1))
    predicted, table = np.full_like(fit.predicted, np.nan), fit.table.copy()
    predicted[fit.fitted] = by_condition(problem, data, solution.predicted)
    table["chi2"] = pd.Series(solution.cost, fit.fitted)
    return replace(
        fit, problem=problem, parameters=solution.parameters, predicted=predicted, table=table
    )


def _joint(problem: Problem, terms: InputTerms) -> Problem:
    own, inputs = len(problem.free), len(terms.points)

    def predict(parameters: Floats, measured: Floats) -> Floats:
        context = terms.context(parameters[:, own:], measured)
        rates = problem.predict(parameters[:, :own], context)
        return np.hstack([rates, parameters[:, own : own + inputs]])

    def starts(data: ConditionMeans) -> Floats:
        peak = np.nanmax(data.mean, axis=1, keepdims=True, initial=1e-12)
        measured = np.nan_to_num(data.mean[:, terms.points] / peak, nan=0.5)
        further = np.hstack(
            [np.maximum(measured, 0.003), np.tile(terms.shape_start, (len(data), 1))]
        )
        given = np.asarray(problem.starts(data) if callable(problem.starts) else problem.starts)
        shape = (len(data), given.shape[-2])
        parts = (np.broadcast_to(given, (*shape, own)), further[:, None].repeat(shape[1], axis=1))
        return np.concatenate(parts, axis=2)

    rates = [Free(f"input_{k}", _LEAST, 3, rate=True) for k in terms.points]
    return Problem(
        [*problem.free, *rates, *terms.shape],
        np.r_[problem.points, terms.points],
        predict,
        starts,
        problem.context,
    )
