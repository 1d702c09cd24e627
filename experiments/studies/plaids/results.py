"""Each unit's responses to its own test grating and to the orthogonal mask."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data.means import Summary
from analysis.data.responses import response_table
from analysis.fit.fitter import Fit, fit
from analysis.models.registry import MODELS
from analysis.stats.descriptive import Floats, ratio, wrap
from experiments.core import fits
from experiments.core.result import Result
from experiments.core.rig import Session
from experiments.core.scorecard import OURS, Target, scorecard
from experiments.studies import normalization_index as normalization
from experiments.studies.plaids.schedule import CONTRASTS

WINDOW = (0.05, 0.55)
MODEL = "ni-ray-maunsell"

TARGETS = (
    Target(
        "mask_suppression",
        "Test and mask over the test alone, at 50%",
        high=1,
        role="informed",
        basis=OURS,
    ),
    Target(
        "weak_test_suppression", "The same for a test of 12.5%", high=1, role="informed", basis=OURS
    ),
    Target(
        "two_over_sum",
        "Driven response to both over the sum of each alone",
        high=1,
        role="informed",
        basis=OURS,
    ),
    normalization.target("V1"),
    Target("variance_explained", "Variance explained by tuned normalization"),
)


@dataclass(frozen=True)
class PlaidResult(Result):
    """`rates` and `modelled` are by unit, test contrast and mask contrast."""

    rates: Floats
    modelled: Floats
    fit: Fit


def responses(session: Session) -> pd.DataFrame:
    """Each unit's plaid, with ``stim1`` the test: the grating nearest the orientation it drew."""
    conditions = ("stim1", "stim2", "attend", "contrast1", "contrast2")
    parts = [
        response_table(session.recording, [unit], shown, conditions, {"rate": WINDOW})
        for unit, shown in _own_plaids(session)
    ]
    return pd.concat(parts, ignore_index=True)


def _own_plaids(session: Session) -> Iterator[tuple[str, pd.DataFrame]]:
    shown = session.usable.assign(stim1="preferred", stim2="null", attend="away")
    swapped = shown.assign(
        contrast1=shown["contrast2"],
        contrast2=shown["contrast1"],
        orientation1=shown["orientation2"],
    )
    either = pd.concat([shown, swapped])
    period = 2 * (shown["orientation2"] - shown["orientation1"]).max()
    preferred = session.recording.units.set_index("unit")["preferred_direction"]
    for unit in session.units:
        apart = np.abs(wrap(either["orientation1"].to_numpy() - preferred[unit], period))
        yield (
            unit,
            either[either["orientation1"] == either["orientation1"].iloc[apart.argmin()]]
            if len(either)
            else either,
        )


def summarise(session: Session) -> Summary:
    """Each unit's mean for each pair of test and mask contrasts."""
    return fits.summary_of(responses(session))


def measure(session: Session) -> Mapping[str, ArrayLike]:
    """The measures that need no model."""
    summary = summarise(session)
    return _measures(summary.mean[:, summary.index(contrast1=CONTRASTS, contrast2=CONTRASTS)])


def analyse(session: Session) -> PlaidResult:
    """Measure and fit every excitatory unit; none is dropped."""
    summary = summarise(session)
    fitted, at = (
        fit(MODELS[MODEL], summary),
        summary.index(contrast1=CONTRASTS, contrast2=CONTRASTS),
    )
    rates, modelled = summary.mean[:, at], fits.with_inputs(fitted)[:, at]
    values = _measures(rates) | {"variance_explained": fits.column(fitted, "variance_explained")}
    tables = {
        "responses": responses(session),
        "fits": fits.fit_table(session.units, [fitted]),
        "measures": pd.DataFrame({"unit": session.units, **values}),
        "scorecard": scorecard(TARGETS, values, _measures(modelled)),
    }
    return PlaidResult(session, "ok", tables, rates, modelled, fitted)


def _measures(rates: Floats) -> dict[str, ArrayLike]:
    blank, test, mask, both = rates[:, 0, 0], rates[:, -1, 0], rates[:, 0, -1], rates[:, -1, -1]
    weak = rates[:, CONTRASTS.index(0.125)]
    return {
        "mask_suppression": ratio(both, test),
        "weak_test_suppression": ratio(weak[:, -1], weak[:, 0]),
        "two_over_sum": ratio(both - blank, test + mask - 2 * blank),
        "normalization_index": normalization.index(test, mask, both),
    }
