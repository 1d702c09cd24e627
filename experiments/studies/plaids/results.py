"""Each unit's responses to its own test grating and to the orthogonal mask."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, Responses, Session, designs
from analysis.data.responses import Window
from analysis.fit.fitter import Fit, fit
from analysis.models.registry import MODELS
from analysis.stats.descriptive import Floats, nearest_angle, ratio
from experiments.core.result import Result, fit_table
from experiments.core.scorecard import OURS, Target, scorecard
from experiments.studies import normalization_index as normalization
from experiments.studies.plaids.schedule import CONTRASTS

WINDOW = (0.05, 0.55)
CONDITIONS = ("stim1", "stim2", "attend", "contrast1", "contrast2")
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


def responses(session: Session, window: Window = WINDOW) -> Responses:
    """Each unit's plaid, with ``stim1`` the test: the grating nearest the orientation it drew."""
    shown = session.usable.assign(stim1="preferred", stim2="null", attend="away")
    swapped = shown.assign(
        contrast1=shown["contrast2"],
        contrast2=shown["contrast1"],
        orientation1=shown["orientation2"],
    )
    if (either := pd.concat([shown, swapped])).empty:
        return Responses.of(session, window, either)
    period = 2 * (shown["orientation2"] - shown["orientation1"]).max()
    preferred = session.cells.set_index("unit")["preferred_direction"][session.units]
    angles = either["orientation1"].to_numpy()
    tests = angles[nearest_angle(angles, preferred, period)]
    return Responses.join(
        [
            Responses.of(session, window, either[angles == test], [unit])
            for unit, test in zip(session.units, tests, strict=True)
        ]
    )


def summarise(session: Session) -> ConditionMeans:
    """Each unit's mean for each pair of test and mask contrasts."""
    return responses(session).means(designs.STIMULI)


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
    rates, modelled = summary.mean[:, at], fitted.with_inputs()[:, at]
    values = _measures(rates) | {"variance_explained": fitted.column("variance_explained")}
    tables = {
        "responses": responses(session).table(CONDITIONS),
        "fits": fit_table(session.units, [fitted]),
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
