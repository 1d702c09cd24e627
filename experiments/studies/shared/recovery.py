"""Whether a paper's analysis returns the truth, on cells that its own equations made."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans
from analysis.fit.recovery import poisson_cells
from analysis.stats.descriptive import Floats, quartiles
from experiments.core.result import ReportTable, Result

CELLS = 60
#: An estimate that is further than this share from the truth is remarked on.
_CLOSE = 0.1


def rows(
    truth: Mapping[str, float],
    exact: Mapping[str, ArrayLike],
    noisy: Mapping[str, ArrayLike],
    repeats: int,
) -> pd.DataFrame:
    """A row for each quantity: its true value, and the estimates without and with noise."""
    found = [
        (name, value, quartiles(exact[name])[1], *np.take(quartiles(noisy[name]), [1, 0, 2]))
        for name, value in truth.items()
    ]
    columns = [
        "quantity",
        "true",
        "without_noise",
        "with_noise",
        "with_noise_low",
        "with_noise_high",
    ]
    return pd.DataFrame(found, columns=columns).assign(repeats=repeats)


def of_cells(
    analyse: Callable[[ConditionMeans], Mapping[str, ArrayLike]],
    truth: Mapping[str, float],
    conditions: pd.DataFrame,
    rates: Floats,
    repeats: int,
    seconds: float,
) -> pd.DataFrame:
    """`rows`, for one cell's true `rates` and for Poisson counts of them in so many `seconds`."""
    sem = np.sqrt(rates / seconds / repeats)[None]
    exact = ConditionMeans(conditions, rates[None], sem, np.full(sem.shape, float(repeats)))
    noisy = poisson_cells(conditions, np.tile(rates, (CELLS, 1)), repeats, seconds)
    return rows(truth, analyse(exact), analyse(noisy), repeats)


def paragraph(result: Result) -> list[str]:
    """Says which quantities the analysis does not return, and by how much."""
    if (table := result.tables.get("recovery")) is None:
        return []
    table = table.assign(error=table["with_noise"] / table["true"] - 1).dropna(subset="error")
    repeats = result.tables["recovery"]["repeats"].iloc[0]
    start = f"On data made by the paper's own equations, with {repeats} repeats, the analysis"
    if (off := table[table["error"].abs() > _CLOSE]).empty:
        return [f"{start} returns each true value to within {_CLOSE:.0%} in the median."]
    errors = (f"{row['quantity']} by {row['error']:+.0%}" for row in off.to_dict("records"))
    return [f"{start} misses these true values in the median: {'; '.join(errors)}."]


def report_table(result: Result, made: str) -> list[ReportTable]:
    """`made` is a sentence that says how the data were made."""
    if (table := result.tables.get("recovery")) is None:
        return []
    text = table.drop(columns="quantity").map(lambda x: "" if np.isnan(x) else f"{x:z.3g}")
    spread = (" (" + text["with_noise_low"] + " to " + text["with_noise_high"] + ")").where(
        text["with_noise_low"] != text["with_noise_high"], ""
    )
    shown = {
        "Quantity": table["quantity"],
        "True": text["true"],
        "Without noise": text["without_noise"],
        "With noise: median (quartiles)": text["with_noise"] + spread,
    }
    caption = (
        f"{made} They have {table['repeats'].iloc[0]} repeats. An error that is there without "
        "noise is the method's own bias."
    )
    return [ReportTable("Does the analysis return the truth?", caption, pd.DataFrame(shown))]
