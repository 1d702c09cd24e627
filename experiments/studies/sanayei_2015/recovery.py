"""The paper's fits, on cells that obey one of its equations."""

from functools import cache, partial

import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans
from analysis.fit.fitter import fit
from analysis.fit.problem import RateModel
from analysis.models import sanayei_choice as choice
from experiments.studies.shared import recovery

MADE = (
    "Poisson cells obey one narrow-field equation in every condition, and are fitted by that model."
)
_MODELS = {
    "multiplicative, inside": "multiplicative-free",
    "additive, outside": "additive-unnormalized",
}


@cache
def table(repeats: int) -> pd.DataFrame:
    """Alpha and beta, in the paper's reading and in the self-consistent one."""
    parts = []
    for reading, label in zip(choice.READINGS, ("paper's reading", "self-consistent"), strict=True):
        for truth, name in _MODELS.items():
            model = next(one for one in choice.models(reading) if name in one.name)
            names = [f"{parameter} ({truth}, {label})" for parameter in ("alpha", "beta")]
            true = dict(zip(names, (choice.ALPHA, choice.TRUTHS[truth][2]), strict=True))
            analyse = partial(_estimates, model, names)
            parts.append(
                recovery.of_cells(analyse, true, *choice.known_cell(truth), repeats, choice.SECONDS)
            )
    return pd.concat(parts, ignore_index=True)


def _estimates(model: RateModel, names: list[str], cells: ConditionMeans) -> dict[str, ArrayLike]:
    return dict(zip(names, fit(model, cells).parameters.T, strict=True))
