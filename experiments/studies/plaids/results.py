"""Each unit's responses to its own test grating and to the orthogonal mask."""

from dataclasses import dataclass

import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, Responses, Session, Window
from analysis.fit.fitter import Fit, fit
from analysis.models.registry import MODELS
from analysis.stats.descriptive import Floats, nearest_angle, ratio
from experiments.core.result import Result, usual_tables
from experiments.studies.shared import normalization_index
from .published import CONTRASTS, TARGETS

MODEL = "ni-ray-maunsell"


@dataclass(frozen=True)
class PlaidResult(Result):
    """`rates` and `modelled` are by unit, test contrast and mask contrast."""

    rates: Floats
    modelled: Floats
    fit: Fit


def responses(session: Session, window: Window) -> Responses:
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


def score(session: Session, means: ConditionMeans) -> PlaidResult:
    """Measure and fit every excitatory unit; none is dropped."""
    fitted = fit(MODELS[MODEL], means)
    rates, modelled = by_contrast(means, means.mean), by_contrast(means, fitted.with_inputs())
    values = measures(rates) | {"variance_explained": fitted.column("variance_explained")}
    tables = usual_tables(session.units, [fitted], TARGETS, values, measures(modelled))
    return PlaidResult(session, tables, rates, modelled, fitted)


def by_contrast(means: ConditionMeans, rates: Floats) -> Floats:
    """`rates` has a column for each of the conditions. Arrange them by test and mask contrast."""
    return rates[:, means.index(contrast1=CONTRASTS, contrast2=CONTRASTS)]


def measures(rates: Floats) -> dict[str, ArrayLike]:
    """The measures that need no model."""
    blank, test, mask, both = rates[:, 0, 0], rates[:, -1, 0], rates[:, 0, -1], rates[:, -1, -1]
    weak = rates[:, CONTRASTS.index(0.125)]
    return {
        "mask_suppression": ratio(both, test),
        "weak_test_suppression": ratio(weak[:, -1], weak[:, 0]),
        "two_over_sum": ratio(both - blank, test + mask - 2 * blank),
        "normalization_index": normalization_index.index(test, mask, both),
    }
