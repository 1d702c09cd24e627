"""The 41-point fit, on cells that obey the paper's equations at its median parameters."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, designs
from analysis.data.pairs import ATTEND
from analysis.data.table import Table
from analysis.fit.fitter import fit
from analysis.models.lee_maunsell import MODEL, exponential, lee_maunsell
from experiments.studies.shared import recovery

MADE = (
    "Poisson cells obey the equations at the monkeys' median parameters. At one contrast, no fit "
    "can return alpha, beta and s, so the two weights stand for them."
)
_U, _ALPHA, _BETA, _S = 1.35, 0.29, 7.39, 0.05
_ALONE = {"blank": 10.0, "null": 15.0, "intermediate": 45.0, "preferred": 90.0}
_SECONDS = 0.2
_LABELS = {
    "u": "u",
    "attended_weight": "attended weight",
    "baseline_weight": "weight of an empty place",
}


@cache
def table(repeats: int) -> pd.DataFrame:
    """The exponent and the two weights."""
    given = pd.DataFrame(product(ATTEND, _ALONE, _ALONE), columns=["attend", "stim1", "stim2"])
    alone, weights, plain = [], [], []
    for k in (1, 2):
        contrast = (given[f"stim{k}"] != "blank").to_numpy(dtype=float)
        alone.append(given[f"stim{k}"].map(_ALONE).to_numpy())
        weights.append(
            exponential(contrast, _ALPHA, np.where(given["attend"] == str(k), _BETA, 1.0), _S)
        )
        plain.append(exponential(contrast, _ALPHA, 1, _S))
    rates = lee_maunsell(alone, weights, plain, _ALONE["blank"], _U, _S)
    away, attended = (float(exponential(1, _ALPHA, beta, _S)) for beta in (1, _BETA))
    truth = dict(zip(_LABELS.values(), (_U, attended / away, _S / away), strict=True))
    shown = designs.STIMULI.conditions(Table.of(given))
    return recovery.of_cells(_estimates, truth, shown, rates, repeats, _SECONDS)


def _estimates(cells: ConditionMeans) -> dict[str, ArrayLike]:
    fitted = fit(MODEL, cells)
    return {label: fitted.column(name) for name, label in _LABELS.items()}
