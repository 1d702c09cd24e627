"""Each unit's responses to its own test grating and to the orthogonal mask."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, Responses, Session, Window
from analysis.errors import DataError
from analysis.fit.fitter import Fit, fit
from analysis.models.registry import MODELS
from analysis.stats.descriptive import Floats, ratio, wrap
from experiments.core.result import Result, usual_tables
from experiments.studies.shared import normalization_index
from .published import TARGETS

MODEL = "ni-ray-maunsell"
_STRONG, _WEAK = 0.5, 0.125


@dataclass(frozen=True)
class PlaidResult(Result):
    """`rates` and `modelled` are by unit, test contrast and mask contrast."""

    rates: Floats
    modelled: Floats
    fit: Fit


def responses(session: Session, window: Window) -> Responses:
    """Each unit's plaid, with ``stim1`` the test: the grating nearest its preferred orientation."""
    shown = session.usable.assign(stim1="preferred", stim2="null", attend="away")
    if shown.empty or "orientation2" not in shown:
        return Responses.of(session, window, shown)
    if "preferred_direction" not in session.cells:
        raise DataError("the cells have no column preferred_direction, which plaids needs")
    swapped = shown.assign(
        contrast1=shown["contrast2"],
        contrast2=shown["contrast1"],
        orientation1=shown["orientation2"],
    )
    either = pd.concat([shown, swapped.dropna(subset="orientation1")])
    period = 2 * (shown["orientation2"] - shown["orientation1"]).abs().max()
    preferred = session.cells.set_index("unit")["preferred_direction"].astype(float)
    angles, parts = either["orientation1"].to_numpy(), []
    for unit in session.units:
        own = (
            (either["unit"] == unit).to_numpy() if "unit" in either else np.ones(len(either), bool)
        )
        apart = np.abs(wrap(angles - preferred[unit], period))
        test = angles[np.where(own & ~np.isnan(apart), apart, np.inf).argmin()]
        other = np.abs(wrap(angles - test, period)) > 1e-6  # A blank with no orientation is not.
        parts.append(Responses.of(session, window, either[own & ~other], [unit]))
    return Responses.join(parts)


def score(session: Session, means: ConditionMeans) -> PlaidResult:
    """Measure and fit every excitatory unit; none is dropped."""
    fitted = fit(MODELS[MODEL], means)
    modelled = fitted.with_inputs()
    values = measures(means, means.mean) | {
        "variance_explained": fitted.column("variance_explained")
    }
    tables = usual_tables(session.units, [fitted], TARGETS, values, measures(means, modelled))
    rates = (by_contrast(means, mean) for mean in (means.mean, modelled))
    return PlaidResult(session, tables, next(rates), next(rates), fitted)


def contrasts(means: ConditionMeans) -> tuple[list[float], list[float]]:
    """Those of the test, and those of the mask."""
    tests, masks = (sorted(set(means.conditions[f"contrast{k}"])) for k in (1, 2))
    return tests, masks


def chosen_contrasts(means: ConditionMeans) -> tuple[float, float, float]:
    """The strong test, the mask and the weak test, of those that were shown as plaids.

    They are the nearest to 50%, 50% and 12.5%.
    """
    plaids = means.conditions.filter(like="contrast").iloc[
        np.flatnonzero(~np.isnan(means.mean).all(axis=0))
    ]
    plaids = plaids[plaids.min(axis="columns") > 0]
    test, mask = plaids.loc[(np.log(plaids / _STRONG) ** 2).sum(axis="columns").idxmin()]
    weaker = plaids["contrast1"][(plaids["contrast2"] == mask) & (plaids["contrast1"] < test)]
    return test, mask, min(weaker, key=lambda c: abs(np.log(c / _WEAK)), default=np.nan)


def by_contrast(means: ConditionMeans, rates: Floats) -> Floats:
    """`rates` has a column for each of the conditions. Arrange them by test and mask contrast."""
    tests, masks = contrasts(means)
    return rates[:, means.index(contrast1=tests, contrast2=masks)]


def measures(means: ConditionMeans, rates: Floats) -> dict[str, ArrayLike]:
    """The measures that need no model."""
    strong, masking, weak = chosen_contrasts(means)

    def at(test: float, mask: float) -> Floats:
        if np.isnan(test):
            return np.full(len(rates), np.nan)
        return rates[:, means.index(contrast1=test, contrast2=mask)]

    blank, test, mask, both = at(0, 0), at(strong, 0), at(0, masking), at(strong, masking)
    return {
        "mask_suppression": ratio(both, test),
        "weak_test_suppression": ratio(at(weak, masking), at(weak, 0)),
        "two_over_sum": ratio(both - blank, test + mask - 2 * blank),
        "normalization_index": normalization_index.index(test, mask, both),
    }
