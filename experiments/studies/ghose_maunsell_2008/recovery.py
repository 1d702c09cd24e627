"""Both orders of fitting, on cells that obey equation 5 with the published values."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, designs
from analysis.data.table import Table
from analysis.fit.fitter import fit
from analysis.models.ghose_maunsell import ghose_maunsell
from analysis.models.registry import MODELS
from experiments.studies.shared import recovery
from . import published

MADE = (
    "Poisson cells obey the input gain model with the published values. The paper's order takes "
    "alpha and n from a model in which attention leaves the other input alone, which biases them."
)
_ALONE = {"preferred": 40.0, "intermediate": 30.0, "null": 20.0, "blank": 0.0}
_WEAKER = 0.7
_SECONDS = 1.5  # The usual time before a change.
_ORDERS = {"the paper's order": "ghose-input-gain", "jointly": "joint-ghose-input-gain"}
#: Each column's label, its true value, and what is taken from it: an error in a gain counts from 1.
_TRUTH = {
    "alpha": ("alpha", published.ALPHA, 0),
    "n": ("n", published.N, 0),
    "attended_gain1": ("attended gain less 1", published.ATTENDED_GAIN, 1),
    "unattended_gain1": ("other gain less 1", published.UNATTENDED_GAIN, 1),
}


@cache
def table(repeats: int) -> pd.DataFrame:
    """Alpha, n and the two gains."""
    shown = designs.STIMULI.conditions(Table.of(published.TRIAL_TYPES))
    inputs = []
    for k, height in ((1, 1), (2, _WEAKER)):
        gain = {"away": 1, str(k): published.ATTENDED_GAIN, str(3 - k): published.UNATTENDED_GAIN}
        rows = zip(shown[f"stim{k}"], shown["attend"], strict=True)
        inputs.append(np.array([height * _ALONE[name] * gain[cue] for name, cue in rows]))
    pairs = ghose_maunsell(inputs[0], inputs[1], published.ALPHA, published.N)
    rates = np.where(np.min(inputs, axis=0) > 0, pairs, np.sum(inputs, axis=0))
    truth = {
        f"{label} ({order})": value - zero
        for order in _ORDERS
        for label, value, zero in _TRUTH.values()
    }
    return recovery.of_cells(_estimates, truth, shown, rates, repeats, _SECONDS)


def _estimates(cells: ConditionMeans) -> dict[str, ArrayLike]:
    fits = {order: fit(MODELS[name], cells) for order, name in _ORDERS.items()}
    return {
        f"{label} ({order})": one.column(name) - zero
        for order, one in fits.items()
        for name, (label, _, zero) in _TRUTH.items()
    }
