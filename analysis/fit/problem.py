"""What the fitter needs to know about a rate model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analysis.data import ConditionMeans
from analysis.data.designs import Design
from analysis.fit.goodness import Goodness, fraction_explained
from analysis.stats.descriptive import Floats

Number = float | Floats


@dataclass(frozen=True)
class Free:
    """A free parameter. With `log` it is searched on a log scale.

    With `rate`, its bounds and starts are multiples of the unit's highest mean. An angle has a
    `period`, and is reported within half of it from 0.
    """

    name: str
    low: float
    high: float
    log: bool = False
    rate: bool = False
    period: float | None = None


def _means(data: ConditionMeans) -> Floats:
    return data.mean


@dataclass(frozen=True)
class InputTerms:
    """How the responses that a model takes as inputs can be fitted instead.

    The further parameters are a rate for each of the conditions in `points`, and then `shape`,
    which starts at `shape_start`. ``context(those parameters, measured context)`` gives the
    context that they stand for.
    """

    points: NDArray[np.int_]
    context: Callable[[Floats, Floats], Floats]
    shape: Sequence[Free] = ()
    shape_start: Sequence[float] = ()

    @classmethod
    def of(cls, found: NDArray[np.int_]) -> "InputTerms":
        """For a context that starts with the means of these conditions; -1 marks an absent one."""
        columns = np.flatnonzero(found >= 0)
        points, term = np.unique(found[columns], return_inverse=True)

        def context(rates: Floats, measured: Floats) -> Floats:
            replaced = measured.copy()
            replaced[:, columns] = rates[:, term]
            return replaced

        return cls(points, context)


@dataclass(frozen=True)
class Problem:
    """A model laid over one table's conditions.

    `points` are the conditions that it is fitted to. ``predict(parameters, context)`` gives a rate
    for each, with a row for each of many units or starts. ``context(data)`` is what it takes from
    a unit's data, such as the responses to single stimuli, whose conditions are `inputs`.
    `starts` are rows of parameters, or a function that gives them for each unit.
    ``report(parameters, context)`` gives columns to add to, or replace in, the table of fits.
    """

    free: Sequence[Free]
    points: NDArray[np.int_]
    predict: Callable[[Floats, Floats], Floats]
    starts: ArrayLike | Callable[[ConditionMeans], Floats] = ((),)
    context: Callable[[ConditionMeans], Floats] = _means
    inputs: pd.DataFrame | None = None
    report: Callable[[Floats, Floats], dict[str, Floats]] | None = None
    not_identified: Sequence[str] = ()
    notes: Sequence[str] = ()
    input_terms: InputTerms | None = None
    #: Gives the table of an earlier fit whose values it holds, and whose flags it so inherits.
    earlier: Callable[[ConditionMeans], pd.DataFrame] | None = None
    #: Whether quite different parameters often fit almost equally well.
    several_valleys: bool = False


@dataclass(frozen=True)
class RateModel:
    """A named model. ``bind(data)`` raises a `DataError` if a condition that it needs is absent.

    `weighted` and `goodness` are its paper's. `nested_in` names the models of which it is a
    special case. A `costly` one is bootstrapped only on request. Where it is ranked against
    others, `bind_alike` takes the place of `bind`, if that gives it the freedom that they have.
    """

    name: str
    summary: str
    design: Design
    bind: Callable[[ConditionMeans], Problem]
    weighted: bool = True
    goodness: Goodness = fraction_explained
    nested_in: Sequence[str] = ()
    costly: bool = False
    bind_alike: Callable[[ConditionMeans], Problem] | None = None


def columns(parameters: Floats) -> Floats:
    """Unpack parameters into column vectors, which broadcast against a row of conditions."""
    return parameters.T[..., None]
