"""The paper's analysis, from spikes to the scorecard."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.fit.fitting import Fit, fit
from analysis.models.lee_maunsell import MODEL
from analysis.modulation import attention_slope, mirrored, modulations, plain_sum, summation
from analysis.pairs import AWAY, BLANK, NULL, PREFERRED, PairResponses, condition_of
from analysis.psth import Psth, psth
from analysis.responses import response_table
from analysis.sliding import SlidingFit, sliding_fit
from analysis.statistics import quartiles, ratio, squared_correlation
from experiments import normalization, states
from experiments.base import Result
from experiments.fits import fit_table, with_inputs
from experiments.lee_maunsell_2010.published import SMOOTHING, TARGETS, WINDOWS
from experiments.rig import Session
from experiments.scorecard import scorecard

RATES = {f"rate{suffix}": window for suffix, window in WINDOWS.items()}
PSTH_SPAN = (-0.05, 0.35)
SLIDING_WIDTH = 0.04
_SLIDING = [(ms / 1000, round(ms / 1000 + SLIDING_WIDTH, 3)) for ms in range(40, 211, 10)]
_CONDITIONS = ("stim1", "stim2", "attend")
_PLAIN_RATES = ("spontaneous_rate", "null_rate", "preferred_rate")


@dataclass(frozen=True)
class PairResult(Result):
    """The result, with the arrays that its figures need. `sliding` is None unless it is ``ok``."""

    pairs: PairResponses
    fit: Fit
    sliding: SlidingFit | None

    @property
    def usable(self) -> pd.DataFrame:
        return self.session.usable

    @cached_property
    def psth(self) -> Psth:
        """Every recorded cell's smoothed PSTH in each condition."""
        recording, usable = self.session.recording, self.usable
        cells = [*self.session.units, *recording.names("interneuron")]
        return psth(recording, cells, usable["onset"], condition_of(usable), PSTH_SPAN, SMOOTHING)

    @property
    def typical_unit(self) -> str:
        """The unit nearest the median switch modulation: an example that nobody chose."""
        switch = self.tables["measures"]["switch_modulation"].to_numpy()
        switch = np.nan_to_num(switch, nan=1e9, posinf=1e9)
        return self.pairs.units[int(np.abs(switch - np.median(switch)).argmin())]


def analyse(session: Session, over_time: bool = True) -> PairResult:
    """Measure and fit every excitatory unit; none is dropped."""
    recording, usable, units = session.recording, session.usable, session.units
    responses = response_table(recording, units, usable, _CONDITIONS, RATES)
    pairs = _pairs(session)
    state = _state(session, pairs)
    fitted = fit(MODEL, pairs[""].summary, status=np.full(len(units), state))
    measures = pd.DataFrame(
        {"unit": units, **_plain_measures(pairs), **_fitted_measures(pairs[""], fitted)}
    )
    if state != "ok":
        measures.loc[:, ~measures.columns.isin(["unit", *_PLAIN_RATES])] = np.nan

    tables = {
        "responses": responses,
        "fits": fit_table(units, [fitted]),
        "measures": measures,
        "scorecard": scorecard(
            TARGETS, _with_spread({name: measures[name] for name in measures.columns})
        ),
    }
    sliding = None
    if state == "ok" and over_time:
        sliding = sliding_fit(MODEL, recording, units, usable, _SLIDING)
        tables["fits_over_time"] = sliding.table
    return PairResult(session, state, tables, pairs[""], fitted, sliding)


def measure(session: Session) -> Mapping[str, ArrayLike]:
    """The measures that need no fit."""
    pairs = _pairs(session)
    return _with_spread(_plain_measures(pairs)) if _state(session, pairs) == "ok" else {}


def _plain_measures(pairs: Mapping[str, PairResponses]) -> dict[str, ArrayLike]:
    """From each unit's responses in each of `WINDOWS`."""
    whole = pairs[""]
    start, stop = WINDOWS[""]
    fano = ratio(whole.variance, whole.mean) * (stop - start)
    blank, null, preferred = (
        mirrored(whole.mean, AWAY, k, BLANK) for k in (BLANK, NULL, PREFERRED)
    )
    both = mirrored(whole.mean, AWAY, PREFERRED, NULL)
    return {
        **{
            f"{name}_modulation{suffix}": values
            for suffix in WINDOWS
            for name, values in modulations(pairs[suffix].mean).items()
        },
        "slope": attention_slope(whole.mean),
        **summation(whole.mean),
        **dict(zip(_PLAIN_RATES, (blank, null, preferred), strict=True)),
        "fano_factor": mirrored(fano, AWAY, PREFERRED, BLANK),
        "normalization_index": normalization.index(preferred, null, both),
    }


def _fitted_measures(whole: PairResponses, fitted: Fit) -> dict[str, ArrayLike]:
    predicted = with_inputs(fitted).reshape(whole.mean.shape)
    parameters = ("variance_explained", "u", "attended_weight", "baseline_weight")
    return {
        **{name: fitted.table[name] for name in parameters},
        "variance_explained_by_sum": squared_correlation(
            *(
                rates.reshape(len(rates), -1)[:, fitted.problem.points]
                for rates in (plain_sum(whole.mean), whole.mean)
            )
        ),
        **{f"fitted_{k}_modulation": v for k, v in modulations(predicted).items()},
    }


def _with_spread(measures: Mapping[str, ArrayLike]) -> dict[str, ArrayLike]:
    low, _, high = quartiles(measures["switch_modulation"])
    return {**measures, "switch_modulation_iqr": high - low}


def _pairs(session: Session) -> dict[str, PairResponses]:
    usable, units = session.usable, session.units
    condition = condition_of(usable)
    return {
        suffix: PairResponses.from_rates(
            units, condition, session.recording.rates(units, usable["onset"], *window)
        )
        for suffix, window in WINDOWS.items()
    }


def _state(session: Session, pairs: Mapping[str, PairResponses]) -> str:
    return "runaway" if session.runaway else states.of(pairs[""].summary)
