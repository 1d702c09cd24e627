"""Groups responses as the options of a fit ask: by a design, by further columns, and in time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import ConditionMeans, Responses
from analysis.data.designs import Design
from analysis.data.responses import distinct
from analysis.errors import DataError
from analysis.stats.descriptive import Floats

PSTH_BIN = 0.01
_AFTER_OFFSET = 0.1
_MOST_MEANS = 5_000_000


def group(
    data: Responses, design: Design, by: Sequence[str] = (), best: str | None = None
) -> tuple[pd.DataFrame, ConditionMeans]:
    """Average responses over a design's conditions. Also gives the labels of each fitted unit.

    Each level of the columns in `by` counts as a unit of its own. Of the levels of `best`, a unit
    keeps the one that holds its highest condition mean.
    """
    rows = design.conditions(data.conditions)
    if design.axis == "time" and data.session is None:
        rows["time"] = data.conditions.numbers("time")
    code, conditions = distinct(rows, sort=True)

    labels = pd.DataFrame({"unit": pd.Categorical.from_codes(data.unit, pd.Index(data.units))})
    for name in dict.fromkeys([*by, *([best] if best else [])]):
        labels[name] = data.conditions.labels(name)[data.row]
    kept = _best_levels(labels, best, code[data.row], data.rate) if best else slice(None)
    unit, units = distinct(labels[kept], sort=False)
    sem, repeats = (None if x is None else x[kept] for x in (data.sem, data.repeats))
    names, row = list(units["unit"]), data.row[kept]
    data = Responses(data.conditions, names, unit, row, data.rate[kept], sem, repeats, data.session)

    if design.axis != "time" or data.session is None:
        _check_size(len(units), len(conditions))
        return units, data.means_by_code(code, conditions)
    bins = round((conditions["shown"].max() + _AFTER_OFFSET) / PSTH_BIN)
    _check_size(len(units), len(conditions) * bins)
    times = pd.DataFrame({"time": np.round((np.arange(bins) + 0.5) * PSTH_BIN, 6)})
    slot, rates = unit * len(conditions) + code[row], data.binned(np.arange(bins + 1) * PSTH_BIN)
    return units, ConditionMeans.of(conditions.merge(times, how="cross"), len(units), slot, rates)


def _best_levels(
    labels: pd.DataFrame, best: str, condition: NDArray[np.int_], rate: Floats
) -> NDArray[np.bool_]:
    level, levels = distinct(labels, sort=False)
    peak = pd.Series(rate).groupby([level, condition]).mean().groupby(level=0).max()
    owner = distinct(levels.drop(columns=best), sort=False)[0]
    return np.isin(level, peak.groupby(owner).idxmax())


def _check_size(units: int, conditions: int) -> None:
    if units * conditions > _MOST_MEANS:
        raise DataError(
            f"{units:,} units by {conditions:,} conditions is past the limit of {_MOST_MEANS:,} "
            "means. Does a condition column hold a continuous value?"
        )
