"""The summation and attention models of Ghose & Maunsell (2008)."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, designs
from analysis.errors import DataError
from analysis.fit.goodness import normalized_error
from analysis.fit.problem import Free, InputTerms, Number, Problem, RateModel, columns
from analysis.models.display import Display
from analysis.stats.descriptive import Floats


def ghose_maunsell(
    r1: ArrayLike, r2: ArrayLike, alpha: Number, n: Number, beta1: Number = 1, beta2: Number = 1
) -> Floats:
    """Equation 5, alpha ((beta1 R1)^n + (beta2 R2)^n)^(1/n); with no gains it is equation 1.

    An infinite n is winner-take-all.
    """
    first, second = np.multiply(beta1, r1), np.multiply(beta2, r2)
    # Dividing by the larger keeps a high power from overflowing.
    larger = np.maximum(first, second)
    smaller = np.minimum(first, second) / np.where(larger > 0, larger, 1)
    return np.asarray(alpha * larger * (1 + smaller**n) ** (1 / n))


_SHAPE = {"alpha": Free("alpha", 0.01, 10, log=True), "n": Free("n", 0.1, 50, log=True)}
_STARTS = {"alpha": (0.6,), "n": (0.5, 2, 8)}


def _bind(
    fixed: Mapping[str, float], gains: Mapping[str, Sequence[str]], data: ConditionMeans
) -> Problem:
    """`gains` maps each kind of gain to the stimuli that it acts on: attended, unattended or both.

    Without gains, an attended stimulus brings its own attended response (equations 2-4).
    """
    whole = Display.of(data.conditions)
    if whole.stimulus.shape[1] != 2:
        raise DataError("it is defined for two locations")
    points = np.flatnonzero(whole.shown == 2)
    if not len(points):
        raise DataError("the data hold no condition with two stimuli")
    display = whole.take(points)
    wanted, part = display.parts(keep_attention=not gains)
    found = data.find(wanted)
    shape = [name for name in _SHAPE if name not in fixed]
    free = [_SHAPE[name] for name in shape]
    slot = np.zeros(display.attended.shape, dtype=int)  # Slot 0 holds a gain of 1.
    for (kind, targets), place in product(gains.items(), (0, 1)):
        free.append(Free(f"{kind}{place + 1}", 0.01, 100, log=True))
        for target in targets:
            at = place if target == "attended" else 1 - place
            slot[display.attended[:, place], at] = len(free) - len(shape)

    def predict(parameters: Floats, alone: Floats) -> Floats:
        values = {**fixed, **dict(zip(shape, columns(parameters), strict=False))}
        beta = np.hstack([np.ones((len(parameters), 1)), parameters[:, len(shape) :]])
        r1, r2 = (alone[:, k] for k in part.T)
        return ghose_maunsell(r1, r2, values["alpha"], values["n"], *(beta[:, k] for k in slot.T))

    starts = list(product(*(_STARTS.get(parameter.name, (1,)) for parameter in free)))
    return Problem(
        free,
        points,
        predict,
        starts,
        lambda sample: sample.means_at(found),
        wanted,
        input_terms=InputTerms.of(found),
    )


def _model(
    name: str,
    summary: str,
    nested_in: Sequence[str],
    fixed: Mapping[str, float] | None = None,
    **gains: Sequence[str],
) -> RateModel:
    return RateModel(
        f"ghose-{name}",
        summary,
        designs.STIMULI,
        partial(_bind, fixed or {}, gains),
        goodness=normalized_error,
        nested_in=[f"ghose-{fuller}" for fuller in nested_in],
    )


_POWER, _INPUT = ["scaled-power"], ["input-gain"]
MODELS = (
    _model("winner-take-all", "The larger response", _POWER, {"alpha": 1, "n": np.inf}),
    _model("averaging", "The mean response", [*_POWER, "scaled-linear"], {"alpha": 0.5, "n": 1}),
    _model("normalization", "n is 0.5; alpha is free", _POWER, {"n": 0.5}),
    _model("unscaled-power", "alpha is 1; n is free", _POWER, {"alpha": 1}),
    _model("scaled-linear", "n is 1; alpha is free", _POWER, {"n": 1}),
    _model("scaled-power", "alpha and n are free", []),
    _model(
        "output-gain", "Attention scales both inputs alike", _INPUT, gain=["attended", "unattended"]
    ),
    _model("spotlight", "Attention scales the attended input", _INPUT, attended_gain=["attended"]),
    _model("filter", "Attention scales the other input", _INPUT, unattended_gain=["unattended"]),
    _model(
        "input-gain",
        "Attention scales each input by its own gain",
        [],
        attended_gain=["attended"],
        unattended_gain=["unattended"],
    ),
)
