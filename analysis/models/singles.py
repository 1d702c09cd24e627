"""Responses to single stimuli, as measured or as read off a fitted contrast response."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.data import ConditionMeans
from analysis.errors import DataError
from analysis.fit.problem import InputTerms, columns
from analysis.fit.solver import Solver
from analysis.models.contrast_response import c50_starts, hyperbolic_ratio, parameter, shared_curves
from analysis.models.display import Display
from analysis.stats.descriptive import Floats

_FEWEST_CONTRASTS = 3


@dataclass(frozen=True)
class Singles:
    """``rates(data)`` gives the spontaneous rate, then each wanted response, from `inputs`."""

    rates: Callable[[ConditionMeans], Floats]
    inputs: pd.DataFrame
    terms: InputTerms
    notes: tuple[str, ...] = ()


def measured(data: ConditionMeans, wanted: pd.DataFrame) -> Singles:
    """Each response as it was recorded."""
    inputs = pd.concat([Display.of(wanted).blank(), wanted])
    found = data.find(inputs)
    return Singles(lambda sample: sample.means_at(found), inputs, InputTerms.of(found))


def from_contrast_response(data: ConditionMeans, wanted: pd.DataFrame) -> Singles:
    """As in Lee & Maunsell (2009), who did not record single stimuli at every contrast.

    One hyperbolic ratio gives the shape: it is fitted to single stimuli if they span enough
    contrasts, and otherwise to attended pairs of equal contrast. It rises from the spontaneous
    rate to each stimulus's response alone, at the highest contrast at which that was recorded.
    """
    display, parts = Display.of(data.conditions), Display.of(wanted)
    contrast, attended = display.contrast.max(axis=1), display.attended.any(axis=1)
    alone = (display.shown == 1) & ~attended
    equal = (display.shown > 1) & attended & np.all(display.contrast == contrast[:, None], axis=1)
    series = next((s for s in (alone, equal) if len(set(contrast[s])) >= _FEWEST_CONTRASTS), None)
    if series is None:
        raise DataError(
            f"a contrast response needs {_FEWEST_CONTRASTS} contrasts above 0, of single stimuli "
            "or of attended pairs of equal contrast"
        )
    blank = int(data.require(display.blank())[0])
    names = np.column_stack([display.stimulus, display.attended.astype(str)])[series]
    curve = np.unique(names, axis=0, return_inverse=True)[1].ravel()
    points = np.r_[np.flatnonzero(series), blank]
    shape = shared_curves(points, contrast[points], np.r_[curve, 0], [""] * (curve.max() + 1), True)

    anchors = []
    for stimuli, shown in zip(parts.stimulus, parts.contrast > 0, strict=True):
        if not shown.any():
            anchors.append(blank)
            continue
        name = stimuli[shown][0]
        anywhere = np.flatnonzero(alone & (display.stimulus == name).any(axis=1))
        if not len(anywhere):
            raise DataError(f"the data lack the stimulus {name} alone, with attention away")
        here = anywhere[(display.stimulus[anywhere] == stimuli).all(axis=1)]
        anchors.append(int(max(here if len(here) else anywhere, key=lambda k: contrast[k])))

    def rates(sample: ConditionMeans) -> Floats:
        n, _, c50 = Solver(shape, sample).solve().parameters[:, :3].T[..., None]
        return on_curves(sample.mean[:, [blank]], sample.mean[:, anchors], n, c50)

    def on_curves(m: Floats, anchored: Floats, n: Floats, c50: Floats) -> Floats:
        reach = hyperbolic_ratio(np.where(contrast > 0, contrast, 1)[anchors], 1, c50, n, 0)
        found = hyperbolic_ratio(parts.contrast.max(axis=1), (anchored - m) / reach, c50, n, m)
        return np.hstack([m, np.maximum(found, 0)])

    fitted, term = np.unique([blank, *anchors], return_inverse=True)

    def context(values: Floats, given: Floats) -> Floats:
        found = on_curves(values[:, term[:1]], values[:, term[1:]], *columns(values[:, -2:]))
        return np.hstack([found, given[:, found.shape[1] :]])

    start = (2, c50_starts(contrast)[1])
    terms = InputTerms(fitted, context, [parameter("n"), parameter("c50")], start)

    basis = "single stimuli" if series is alone else "attended pairs of equal contrast"
    note = f"Responses to single stimuli come from a contrast response fitted to {basis}."
    return Singles(rates, data.conditions.iloc[[blank, *anchors]], terms, (note,))
