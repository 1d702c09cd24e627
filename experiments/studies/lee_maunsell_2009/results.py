"""The paper's analysis, from spikes to the scorecard."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, Responses, Session, designs
from analysis.data.table import Table
from analysis.fit.fitter import Fit, fit
from analysis.models.hara import classify_attention
from analysis.models.registry import MODELS
from analysis.stats.descriptive import Floats, modulation_index
from experiments.core.result import Result, by_unit, fit_table
from experiments.core.scorecard import scorecard
from experiments.studies.lee_maunsell_2009 import mapping
from experiments.studies.lee_maunsell_2009.indices import PARTS, ContrastFits, relation
from experiments.studies.lee_maunsell_2009.published import (
    FEWEST_REPEATS,
    RESAMPLES,
    TARGETS,
    WINDOW,
)
from experiments.studies.lee_maunsell_2009.schedule import CONTRASTS

_FEW_RESAMPLES = 60
_CONDITIONS = ("stim1", "stim2", "attend", "contrast1", "contrast2", "part")


@dataclass(frozen=True)
class ContrastResult(Result):
    """The result, with the arrays that its figures need. `modelled` is of the fitted equation."""

    fit: Fit
    curves: Mapping[str, ContrastFits]
    modelled: Mapping[str, ContrastFits]
    maps: mapping.MappedResponses


def responses(session: Session) -> pd.DataFrame:
    """A row for each unit and usable presentation."""
    return Responses.of(session, WINDOW).table(_CONDITIONS)


def summarise(session: Session) -> ConditionMeans:
    """Each unit's mean in the 30 fitted conditions, and in the three that are inputs."""
    return Responses.of(session, WINDOW).means(designs.STIMULI)


def measure(session: Session) -> Mapping[str, ArrayLike]:
    """The measures of the contrast responses, with rough intervals to weight the regression."""
    curves = _curves(session)
    intervals = {part: curves[part].interval(_FEW_RESAMPLES) for part in PARTS}
    return _of_curves(curves, summarise(session), intervals)


def analyse(session: Session) -> ContrastResult:
    """Measure and fit every excitatory unit; none is dropped."""
    summary, curves = summarise(session), _curves(session)
    fitted = fit(MODELS["lee-maunsell-2009"], summary)
    condition = summary.find(designs.STIMULI.conditions(Table.of(session.usable)))
    modelled = _curves(session, fitted.with_inputs()[:, condition])
    # With few repeats the refits converge slowly, and the intervals mean little.
    resamples = RESAMPLES if summary.repeats.min() >= FEWEST_REPEATS else _FEW_RESAMPLES
    intervals = {part: curves[part].interval(resamples) for part in PARTS}
    maps = mapping.of_circuit(session)

    values = {
        **_of_curves(curves, summary, intervals),
        **maps.measures(),
        **{name: fitted.column(name) for name in ("variance_explained", "u", "alpha", "s")},
    }
    from_equation = {**_of_curves(modelled, summary, intervals), **mapping.of_equation().measures()}
    del from_equation["sigmoid_fit"]
    measures = by_unit(session.units, values)
    for part, (low, high) in intervals.items():
        measures[f"{part}_index_low"], measures[f"{part}_index_high"] = low, high
    contrast_fits = [fit_table(session.units, [curves[p].fit]).assign(part=p) for p in PARTS]
    tables = {
        "responses": responses(session),
        "fits": fit_table(session.units, [fitted]),
        "contrast_fits": pd.concat(contrast_fits, ignore_index=True),
        "measures": measures,
        "scorecard": scorecard(TARGETS, values, from_equation),
    }
    return ContrastResult(session, "ok", tables, fitted, curves, modelled, maps)


def _curves(session: Session, rates: Floats | None = None) -> dict[str, ContrastFits]:
    if rates is None:
        rates = session.rates(session.units, session.usable["onset"], *WINDOW)
    return {part: ContrastFits.of(part, session.usable, rates) for part in PARTS}


def _of_curves(
    curves: Mapping[str, ContrastFits], summary: ConditionMeans, intervals: Mapping[str, Floats]
) -> dict[str, ArrayLike]:
    preferred, null = (
        summary.mean[:, summary.index(attend="away", contrast1=c, contrast2=1 - c)] for c in (1, 0)
    )
    attention = curves["attention"]
    data = attention.fit.data
    on_preferred, on_null = (data.mean[:, data.index(curve=k, contrast=CONTRASTS)] for k in "12")
    effects = classify_attention(CONTRASTS, on_preferred, on_null)["effect"]
    return {
        **relation(curves, modulation_index(preferred, null), intervals),
        "sigmoid_fit": attention.fit.column("variance_explained"),
        "exponent": attention.fit.column("n"),
        "c50": attention.fit.column("c50_1"),
        "high_contrast_ratio": np.min([curves[part].high_contrast_ratios for part in PARTS]),
        "response_gain": np.mean(effects == "response-gain"),
    }
