"""The paper's choice among its 18 models, by Akaike and Schwarz weights."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from analysis.data import ConditionMeans
from analysis.fit.criteria import information_weights
from analysis.fit.fitter import Fit, fit
from analysis.models.sanayei import MODELS
from analysis.stats.descriptive import Floats, mean_of_known
from .published import TABLE_2

EVERY = [model.name for model in MODELS]
NARROW = [f"sanayei-{name}-narrow" for name in TABLE_2]


def fit_models(means: ConditionMeans, names: Sequence[str] = EVERY) -> dict[str, Fit]:
    """Fit every unit with each of the named models."""
    return {model.name: fit(model, means) for model in MODELS if model.name in names}


def weights(fits: Mapping[str, Fit], names: Sequence[str], criterion: str) -> Floats:
    """Units by `names`: the evidence for each model, among those named."""
    return information_weights(np.transpose([fits[name].column(criterion) for name in names]))


def winners(fits: Mapping[str, Fit], names: Sequence[str]) -> pd.DataFrame:
    """For each model, its mean Akaike weight and the units that it wins by each criterion."""
    table = pd.DataFrame(
        {"model": names, "aic_weight": mean_of_known(weights(fits, names, "aic").T)}
    )
    for criterion in ("aic", "bic"):
        found = weights(fits, names, criterion)
        best = np.nanargmax(found[np.isfinite(found).any(axis=1)], axis=1)
        table[f"best_by_{criterion}"] = np.bincount(best, minlength=len(names))
    return table


def share(table: pd.DataFrame, word: str) -> float:
    """The share of units won, by AIC, by the models with that word in their name."""
    won = table["best_by_aic"]
    return float(won[table["model"].str.contains(word)].sum() / won.sum()) if won.any() else np.nan
