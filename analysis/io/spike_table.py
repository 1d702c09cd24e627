"""Reads spike times from a table."""

from pathlib import Path

import pandas as pd
from numpy.typing import ArrayLike

from analysis.data.table import Table


def read_spike_table(table: Table) -> dict[str, ArrayLike]:
    """From a row for each spike: ``time`` and ``unit``, or ``time`` alone for one unit."""
    times = table.numbers("time")
    if list(table.frame.columns) == ["time"]:
        return {Path(table.source).stem: times}
    names = table.unit_names()
    groups = pd.Series(times).groupby(pd.Series(names), observed=True, sort=False)
    return {str(name): group.to_numpy() for name, group in groups}
