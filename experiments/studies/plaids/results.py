"""Each unit's responses to its own test grating and to the orthogonal mask."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analysis.data import ConditionMeans, Responses, Session, Window
from analysis.errors import DataError
from analysis.fit.fitter import Fit, fit
from analysis.models.registry import MODELS
from analysis.stats.descriptive import Floats, mean_of_known, ratio, wrap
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

    @cached_property
    def main_fit(self) -> Fit:
        """An equation that has curves between the contrasts, and a spontaneous rate."""
        data = self.fit.data
        conditions = data.conditions[["contrast1", "contrast2"]]
        return fit(MODELS["carandini-heeger-tuned"], replace(data, conditions=conditions))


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


def chosen_contrasts(means: ConditionMeans) -> Floats:
    """For each unit: its strong test, its mask and its weak test, of the plaids that it saw.

    They are the nearest to 50%, 50% and 12.5%.
    """
    tests, masks = np.array(means.conditions[["contrast1", "contrast2"]]).T
    seen = ~np.isnan(means.mean) & (tests > 0) & (masks > 0)

    def nearest(allowed: NDArray[np.bool_], test: float) -> tuple[Floats, Floats]:
        apart = np.log(np.maximum([tests, masks], 1e-9) / [[test], [_STRONG]]) ** 2
        best = np.where(allowed, apart.sum(axis=0), np.inf).argmin(axis=1)
        found = np.where(allowed.any(axis=1), [tests[best], masks[best]], np.nan)
        return found[0], found[1]

    strong, mask = nearest(seen, _STRONG)
    weak, _ = nearest(seen & (masks == mask[:, None]) & (tests < strong[:, None]), _WEAK)
    return np.array([strong, mask, weak])


def by_contrast(means: ConditionMeans, rates: Floats) -> Floats:
    """`rates` has a column for each of the conditions. Arrange them by test and mask contrast."""
    tests, masks = contrasts(means)
    return rates[:, means.index(contrast1=tests, contrast2=masks)]


def measures(means: ConditionMeans, rates: Floats) -> dict[str, ArrayLike]:
    """The measures that need no model."""
    strong, masking, weak = chosen_contrasts(means)
    none = np.zeros(len(rates))

    def at(test: Floats, mask: Floats) -> Floats:
        shown = np.array(means.conditions[["contrast1", "contrast2"]])
        chosen = (shown == np.column_stack([test, mask])[:, None]).all(axis=2)
        return mean_of_known(np.where(chosen, rates, np.nan))

    blank, test, mask, both = (
        at(none, none),
        at(strong, none),
        at(none, masking),
        at(strong, masking),
    )
    return {
        "mask_suppression": ratio(both, test),
        "weak_test_suppression": ratio(at(weak, masking), at(weak, none)),
        "two_over_sum": ratio(both - blank, test + mask - 2 * blank),
        "normalization_index": normalization_index.index(test, mask, both),
    }
