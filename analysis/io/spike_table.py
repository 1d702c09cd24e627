"""Makes a recording from spike times in seconds."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data.session import Recording
from analysis.data.table import Table
from analysis.errors import DataError

RESOLUTION = 1e-6


def recording_of(trains: Mapping[str, ArrayLike], units: pd.DataFrame | None = None) -> Recording:
    """Round each unit's spike times to whole microseconds, and sort them."""
    spikes = {}
    for name, train in trains.items():
        seconds = np.asarray(train, dtype=float)
        if not (np.abs(seconds) < 1e12).all():
            raise DataError(f"unit {name} has a spike time that is not a number of seconds")
        spikes[name] = np.sort(np.rint(seconds / RESOLUTION).astype(np.int64))
    table = pd.DataFrame({"unit": list(trains)}) if units is None else units
    return Recording(table, spikes, RESOLUTION)


def read_spike_table(table: Table) -> Recording:
    """From a row for each spike: ``time`` and ``unit``, or ``time`` alone for one unit."""
    times = table.numbers("time")
    if list(table.frame.columns) == ["time"]:
        return recording_of({Path(table.source).stem: times})
    names = table.unit_names()
    groups = pd.Series(times).groupby(pd.Series(names), observed=True, sort=False)
    return recording_of({str(name): group.to_numpy() for name, group in groups})
