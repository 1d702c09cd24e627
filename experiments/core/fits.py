"""Small steps from a session to fitted rate models, which every study takes."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data.designs import STIMULI, Design
from analysis.data.means import Summary
from analysis.data.responses import window_rates
from analysis.data.samples import Trials, group, trials_of
from analysis.data.table import Table
from analysis.fit.fitter import Fit
from analysis.io.extraction import from_table
from analysis.stats.descriptive import Floats
from experiments.core.rig import Session


def grouped(
    session: Session,
    design: Design,
    window: tuple[float, float],
    shown: pd.DataFrame | None = None,
) -> Trials:
    """Each unit's rates in the usable presentations, or in those `shown`, by condition."""
    shown = session.usable if shown is None else shown
    rates = window_rates(session.recording, session.units, shown, window)
    return trials_of(design.conditions(Table.of(shown, "the presentations")), rates)


def summary_of(responses: pd.DataFrame) -> Summary:
    """Each unit's means, from a table in which a presentation's condition depends on the unit."""
    data = from_table(Table.of(responses), [], None, [], "rate")
    return group(data, STIMULI)[1].summary


def fit_table(units: Sequence[str], fits: Iterable[Fit]) -> pd.DataFrame:
    """A row for each unit and model."""
    names = pd.DataFrame({"unit": units})
    return pd.concat([names.join(fit.table) for fit in fits], ignore_index=True)


def by_unit(units: Sequence[str], measures: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """The measures that have a value for each unit."""
    return pd.DataFrame({"unit": units, **{k: v for k, v in measures.items() if np.ndim(v)}})


def with_inputs(fit: Fit) -> Floats:
    """A fit's rates in every condition: the measured ones wherever they are the model's inputs."""
    is_input = ~np.isin(range(len(fit.data.conditions)), fit.problem.points)
    return np.where(is_input, fit.data.mean, fit.predicted)


def column(fit: Fit, name: str) -> Floats:
    """One number for each unit, NaN where it was not fitted."""
    return np.asarray(fit.table[name], dtype=float)
