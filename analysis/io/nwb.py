"""Reads the units and trials of an NWB file."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from analysis.data import Session
from analysis.data.table import Table
from analysis.errors import DataError, optional_module

#: Columns of the trials table in which a file can state its own response window.
WINDOW_COLUMNS = ("response_start_time", "response_stop_time")
MOST_SPIKES = 200_000_000


def read_nwb(path: Path) -> Session:
    """Each row of the trials table is a presentation, from ``start_time`` to ``stop_time``."""
    pynwb = optional_module("pynwb")
    try:
        # Older files draw warnings about their cached schemas, which a reader can do nothing about.
        with warnings.catch_warnings(action="ignore"), pynwb.NWBHDF5IO(path, "r") as io:
            return _contents(path, io.read())
    except DataError:
        raise
    except Exception as error:  # h5py and hdmf raise many unrelated kinds for a damaged file.
        raise DataError(f"{path} is not a readable NWB file: {error}") from None


def _contents(path: Path, file: Any) -> Session:
    if file.units is None or "spike_times" not in file.units.colnames:
        raise DataError(f"{path} has no units table with spike times")
    if file.trials is None:
        raise DataError(f"{path} has no trials table")
    if len(file.units["spike_times"].target) > MOST_SPIKES:
        raise DataError(f"{path} is past the limit of {MOST_SPIKES:,} spikes")
    units = _plain_columns(file.units)
    named = "unit_name" in units and units["unit_name"].is_unique
    units["unit"] = (units["unit_name"] if named else units.index.to_series()).astype(str)
    if not units["unit"].is_unique:
        raise DataError(f"{path} has two units with the same id")
    trains = {name: file.units["spike_times"][k] for k, name in enumerate(units["unit"])}
    observed = {}
    if "obs_intervals" in file.units.colnames:
        intervals = file.units["obs_intervals"]
        observed = {name: np.reshape(intervals[k], (-1, 2)) for k, name in enumerate(trains)}

    trials = Table.of(_plain_columns(file.trials), f"the trials table of {path}")
    defaults = {"onset": "start_time", "offset": "stop_time"}
    trials = trials.aliased(
        {ours: theirs for ours, theirs in defaults.items() if ours not in trials}
    )
    window = None
    if all(name in trials for name in WINDOW_COLUMNS):
        lags = np.round(
            [trials.numbers(name) - trials.numbers("onset") for name in WINDOW_COLUMNS], 6
        )
        if (lags == lags[:, :1]).all():
            window = (float(lags[0, 0]), float(lags[1, 0]))
    return replace(Session.from_times(trains, trials, units), window=window, observed=observed)


def _plain_columns(table: Any) -> pd.DataFrame:
    """The columns with one value a row, indexed by the table's ids."""
    columns = {}
    for name in table.colnames:
        column = table[name]
        if hasattr(column, "target") or len(np.shape(column.data)) != 1:
            continue
        values = np.asarray(column.data[:])
        if values.dtype.kind in "OSU":
            columns[name] = np.array(
                [v.decode() if isinstance(v, bytes) else str(v) for v in values]
            )
        elif values.dtype.kind in "biuf":
            columns[name] = values
    return pd.DataFrame(columns, index=table.id[:])
