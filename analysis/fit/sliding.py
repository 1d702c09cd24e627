"""A rate model and the attention measures, followed along the PSTH in sliding windows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.data import Responses, Session, Window
from analysis.data.means import stack
from analysis.data.pairs import SHAPE, as_grid, pair_means
from analysis.fit.fitter import fit
from analysis.fit.problem import RateModel
from analysis.measures.modulation import modulations
from analysis.measures.screening import screen
from analysis.stats.descriptive import Floats


@dataclass(frozen=True)
class SlidingFit:
    """A row for each window and unit, with the means behind it as windows by units by condition."""

    table: pd.DataFrame
    centres: Floats
    measured: Floats
    predicted: Floats


def sliding_fit(model: RateModel, session: Session, windows: Sequence[Window]) -> SlidingFit:
    """Fit every window afresh, with the model's inputs measured in that same window.

    A unit that does not yet, or no longer, respond in a window is not fitted there.
    """
    units = session.units
    stacked = stack([pair_means(Responses.of(session, window)) for window in windows])
    result = fit(model, stacked, status=screen(stacked, whole=False))
    changes = modulations(as_grid(stacked.mean))
    table = result.table.assign(**{f"{name}_modulation": v for name, v in changes.items()})
    table.insert(0, "unit", units * len(windows))
    start, stop = np.repeat(windows, len(units), axis=0).T
    table.insert(1, "window_start", start)
    table.insert(2, "window_stop", stop)
    shape = (len(windows), len(units), *SHAPE)
    centres = np.mean(windows, axis=1)
    return SlidingFit(table, centres, stacked.mean.reshape(shape), result.predicted.reshape(shape))
