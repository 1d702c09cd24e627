"""The table of responses: one row for each unit and presentation."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from analysis.data.session import Recording
from analysis.stats.descriptive import Floats

#: An optional column: the time at which something, such as a change, spoilt a presentation.
USABLE_UNTIL = "usable_until"


def response_table(
    recording: Recording,
    units: Sequence[str],
    presentations: pd.DataFrame,
    conditions: Sequence[str],
    windows: Mapping[str, tuple[float, float]],
) -> pd.DataFrame:
    """Copy the `conditions` columns, and add a column of rates for each window after onset."""
    rows = np.tile(np.arange(len(presentations)), len(units))
    table = presentations[["presentation", *conditions]].iloc[rows].reset_index(drop=True)
    table.insert(0, "unit", np.repeat(units, len(presentations)))
    for name, window in windows.items():
        table[name] = window_rates(recording, units, presentations, window).ravel()
    return table


def window_rates(
    recording: Recording,
    units: Sequence[str],
    presentations: pd.DataFrame,
    window: tuple[float, float],
) -> Floats:
    """Units by presentations. A window ends early at a presentation's `USABLE_UNTIL`."""
    onset, (start, stop) = presentations["onset"].to_numpy(), window
    until = presentations[USABLE_UNTIL].to_numpy() if USABLE_UNTIL in presentations else np.inf
    return recording.rates(units, onset, start, np.minimum(stop, until - onset))
