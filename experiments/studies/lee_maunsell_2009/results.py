"""The paper's analysis, from spikes to the scorecard."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, Session, designs
from analysis.data.table import Table
from analysis.fit.fitter import Fit, fit
from analysis.models.hara import classify_attention
from analysis.models.registry import MODELS
from analysis.stats.descriptive import Floats, modulation_index
from experiments.core.result import Result, fit_table, usual_tables
from experiments.core.scorecard import Values
from . import mapping
from .indices import PARTS, ContrastFits, relation
from .published import CONTRASTS, FEWEST_REPEATS, RESAMPLES, TARGETS, WINDOW

_FEW_RESAMPLES = 60


@dataclass(frozen=True)
class ContrastResult(Result):
    """The result, with the arrays that its figures need. `modelled` is of the fitted equation."""

    fit: Fit
    curves: Mapping[str, ContrastFits]
    modelled: Mapping[str, ContrastFits]
    maps: mapping.MappedResponses


def values(session: Session, means: ConditionMeans) -> Values:
    """The measures of the contrast responses, with rough intervals to weight the regression."""
    curves = _curves(session)
    intervals = {part: curves[part].interval(_FEW_RESAMPLES) for part in PARTS}
    return _of_curves(curves, means, intervals)


def score(session: Session, means: ConditionMeans) -> ContrastResult:
    """Measure and fit every excitatory unit; none is dropped."""
    curves, fitted = _curves(session), fit(MODELS["lee-maunsell-2009"], means)
    condition = means.find(designs.STIMULI.conditions(Table.of(session.usable)))
    modelled = _curves(session, fitted.with_inputs()[:, condition])
    # With few repeats the refits converge slowly, and the intervals mean little.
    resamples = RESAMPLES if means.repeats.min() >= FEWEST_REPEATS else _FEW_RESAMPLES
    intervals = {part: curves[part].interval(resamples) for part in PARTS}
    maps = mapping.of_circuit(session)

    found = {
        **_of_curves(curves, means, intervals),
        **maps.measures(),
        **{name: fitted.column(name) for name in ("variance_explained", "u", "alpha", "s")},
    }
    from_equation = {**_of_curves(modelled, means, intervals), **mapping.of_equation().measures()}
    del from_equation["sigmoid_fit"]
    tables = usual_tables(session.units, [fitted], TARGETS, found, from_equation)
    for part, (low, high) in intervals.items():
        tables["measures"][[f"{part}_index_low", f"{part}_index_high"]] = np.c_[low, high]
    contrast_fits = [fit_table(session.units, [curves[p].fit]).assign(part=p) for p in PARTS]
    tables["contrast_fits"] = pd.concat(contrast_fits, ignore_index=True)
    return ContrastResult(session, tables, fitted, curves, modelled, maps)


def _curves(session: Session, rates: Floats | None = None) -> dict[str, ContrastFits]:
    if rates is None:
        rates = session.rates(session.units, session.usable["onset"], *WINDOW)
    return {part: ContrastFits.of(part, session.usable, rates) for part in PARTS}


def _of_curves(
    curves: Mapping[str, ContrastFits], means: ConditionMeans, intervals: Mapping[str, Floats]
) -> dict[str, ArrayLike]:
    preferred, null = (
        means.mean[:, means.index(attend="away", contrast1=c, contrast2=1 - c)] for c in (1, 0)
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
