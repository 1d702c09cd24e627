"""The 30-point fit, on cells that obey the paper's equations."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, designs
from analysis.data.table import Table
from analysis.fit.fitter import fit
from analysis.models.contrast_response import hyperbolic_ratio
from analysis.models.lee_maunsell import exponential, lee_maunsell
from analysis.models.registry import MODELS
from experiments.studies.shared import recovery
from .published import CONTRASTS, WINDOW

MADE = (
    "Poisson cells obey the equations with the paper's mean u, alpha and s, and the beta of its "
    "figure 3. As in the paper, the responses to single stimuli are read off the pairs' contrast "
    "response, which is only an approximation."
)
_TRUTH = {"u": 3.4, "alpha": 0.2, "beta": 5.0, "s": 0.05}
_PREFERRED, _NULL, _SPONTANEOUS, _C50, _EXPONENT = 80.0, 5.0, 10.0, 0.21, 3.6


@cache
def table(repeats: int) -> pd.DataFrame:
    """The four parameters."""
    rows = [
        *((cue, c, c) for cue in "12" for c in CONTRASTS),
        *(("away", *pair) for c in CONTRASTS[1:] for pair in ((c, c / 2), (c / 2, c))),
        *(("away", *pair) for pair in ((0, 0), (1, 0), (0, 1))),
    ]
    given = pd.DataFrame(rows, columns=["attend", "contrast1", "contrast2"])
    shown = designs.STIMULI.conditions(Table.of(given.assign(stim1="preferred", stim2="null")))
    u, alpha, beta, s = _TRUTH.values()
    alone, weights, plain = [], [], []
    for k, peak in ((1, _PREFERRED), (2, _NULL)):
        contrast = given[f"contrast{k}"].to_numpy(dtype=float)
        alone.append(hyperbolic_ratio(contrast, peak, _C50, _EXPONENT, _SPONTANEOUS))
        weights.append(
            exponential(contrast, alpha, np.where(given["attend"] == str(k), beta, 1.0), s)
        )
        plain.append(exponential(contrast, alpha, 1, s))
    rates = lee_maunsell(alone, weights, plain, _SPONTANEOUS, u, s)
    return recovery.of_cells(_estimates, _TRUTH, shown, rates, repeats, WINDOW[1] - WINDOW[0])


def _estimates(cells: ConditionMeans) -> dict[str, ArrayLike]:
    fitted = fit(MODELS["lee-maunsell-2009"], cells)
    return {name: fitted.column(name) for name in _TRUTH}
