"""A paper's statistical tests across units, each beside what the paper found."""

import warnings
from collections.abc import Callable
from dataclasses import astuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.errors import DataError
from analysis.stats.inference import Correlation, Difference
from experiments.core.result import ReportTable, Result

NAME = "population_tests"


class PopulationTests:
    """Gathers the rows. A test that the data do not allow has no value."""

    def __init__(self) -> None:
        self._rows: list[tuple[object, ...]] = []

    def add(
        self,
        what: str,
        published: str,
        test: Callable[..., Correlation | Difference],
        *samples: ArrayLike,
    ) -> float:
        """Run a test, and give the size of its effect."""
        try:
            with warnings.catch_warnings(action="ignore"):  # SciPy remarks on constant samples.
                size, p, n = astuple(test(*samples))
        except DataError:
            size, p, n = np.nan, np.nan, 0
        self._rows.append((what, test.__name__, size, p, n, published))
        return float(size)

    def table(self) -> pd.DataFrame:
        """A row for each test."""
        return pd.DataFrame(
            self._rows, columns=["comparison", "test", "size", "p", "n", "published"]
        )


def p_text(p: float | None) -> str:
    """As the papers print it."""
    return "no data" if p is None or np.isnan(p) else "< 0.001" if p < 0.001 else f"{p:.3f}"


def report_table(result: Result, caption: str) -> ReportTable:
    """The tests as text."""
    rows = [
        (
            row["comparison"],
            f"{row['size']:z.3g}".replace("nan", ""),
            p_text(row["p"]),
            str(row["n"]),
            row["published"],
        )
        for row in result.tables[NAME].to_dict("records")
    ]
    columns = ["Comparison", "Size", "p", "n", "Published"]
    shared = "" if result.recorded else " A circuit's units share their noise, so p is too small."
    return ReportTable("Tests across units", caption + shared, pd.DataFrame(rows, columns=columns))
