"""The 18 centre-surround models of Sanayei, Herrero, Distler & Thiele (2015)."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, designs
from analysis.errors import DataError
from analysis.fit.fitter import fit
from analysis.fit.problem import Free, Number, Problem, RateModel, columns
from analysis.stats.descriptive import Floats

SIGMA = 0.2
_FEW_UNITS = "With few units the fixed beta is close to each one's own, which flatters its AIC."
_LEFT_OF_SURROUND = 0.01  # The variable field's c2 when there is no surround.


def sanayei(
    centre: ArrayLike,
    surround: ArrayLike,
    c2: Number,
    alpha: Number,
    beta: Number,
    *,
    additive: bool = False,
    normalized: bool = True,
    wide: bool = True,
) -> Floats:
    """Equations 2-9, with c1 = 1, from the responses to centre and surround less spontaneous.

    No attention is a `beta` of 1, or of 0 if `additive`. With `normalized` it acts in the
    denominator too, and with `wide` on the surround too.
    """
    if additive:
        extra = beta * (1 + c2 * wide)
        drive, pool = extra + np.asarray(centre) + c2 * np.asarray(surround), extra + 1 + alpha * c2
    else:
        outer = beta * c2 if wide else c2
        drive, pool = beta * np.asarray(centre) + outer * np.asarray(surround), beta + alpha * outer
    return np.asarray(drive / np.maximum(SIGMA + (pool if normalized else 1 + alpha * c2), 1e-9))


def _bind_free(additive: bool, normalized: bool, field: str, data: ConditionMeans) -> Problem:
    conditions = data.conditions
    bars = conditions[["orientation"]].dropna().drop_duplicates()
    if bars.empty:
        raise DataError("the data hold no orientation")
    complete = conditions.groupby("orientation").size().reindex(bars["orientation"]).to_numpy() == 4
    notes = []
    if complete.any() and not complete.all():
        bars = bars[complete]
        notes.append(f"{np.sum(~complete)} orientations lack a condition, and were left out.")
    none = bars.head(1).assign(orientation=np.nan)
    c, c_att, cm, cm_att = (
        data.require(bars.assign(surround=surround, attend=attend))
        for surround, attend in product((False, True), ("away", "1"))
    )
    m, m_att = (data.require(none.assign(surround=True, attend=state)) for state in ("away", "1"))
    rest = data.require(none.assign(surround=False, attend="away"))
    plain = 0.0 if additive else 1.0
    equation = partial(sanayei, additive=additive, normalized=normalized, wide=field == "wide")
    alone = partial(equation, c2=0.0)
    if field == "variable":
        alone = partial(equation, c2=_LEFT_OF_SURROUND, wide=True)

    def predict(parameters: Floats, mean: Floats) -> Floats:
        alpha, beta = columns(parameters)
        r = mean - mean[:, rest]
        # The fifth prediction starts from the unattended pair: equation 1 gives its centre drive.
        implied = r[:, cm] * (SIGMA + 1 + alpha) - r[:, m]
        predictions = [
            equation(r[:, c], r[:, m], 1.0, alpha, plain),
            equation(r[:, c_att], r[:, m_att], 1.0, alpha, plain),
            alone(r[:, c], r[:, m], alpha=alpha, beta=beta),
            equation(r[:, c], r[:, m], 1.0, alpha, beta),
            equation(implied, r[:, m], 1.0, alpha, beta),
        ]
        return np.asarray(np.hstack(predictions) + mean[:, rest])

    beta = Free("beta", 0.01, 100, log=True)
    if additive:  # Below -0.1, beta in the denominator could cancel it.
        beta = Free("beta", -0.1 if normalized else -500, 500)
    return Problem(
        free=[Free("alpha", -0.9, 50), beta],
        points=np.r_[cm, cm_att, c_att, cm_att, cm_att],
        predict=predict,
        notes=notes,
        starts=list(product((0, 2), (0.1, 8) if additive else (0.5, 3))),
        inputs=conditions.take(np.concatenate([rest, m, m_att, c, c_att, cm])),
    )


def _bind_fixed(free_model: RateModel, data: ConditionMeans) -> Problem:
    """Beta is one value for all units: the mean of their free fits."""
    free = fit(free_model, data)
    beta = float(free.parameters[:, 1].mean()) if len(free.fitted) else 1.0

    def predict(parameters: Floats, mean: Floats) -> Floats:
        return free.problem.predict(np.insert(parameters, 1, beta, axis=1), mean)

    return replace(
        free.problem,
        free=free.problem.free[:1],
        predict=predict,
        starts=[(0,), (2,)],
        notes=[*free.problem.notes, *([_FEW_UNITS] if len(free.fitted) < 10 else [])],
        report=lambda parameters, _: {"beta": np.full(len(parameters), beta)},
    )


def _family(kind: str, field: str) -> list[RateModel]:
    def model(role: str, summary: str, normalized: bool) -> RateModel:
        bind = partial(_bind_free, kind == "additive", normalized, field)
        return RateModel(f"sanayei-{kind}-{role}-{field}", summary, designs.SURROUND, bind)

    free = model("free", "Attention acts in the denominator, with a beta for each unit", True)
    fixed = model("fixed", "Attention acts in the denominator, with one beta for all units", True)
    return [
        replace(fixed, bind=partial(_bind_fixed, free), nested_in=[free.name]),
        free,
        model("unnormalized", "Attention acts in the numerator alone", False),
    ]


MODELS = tuple(
    model
    for kind, field in product(("multiplicative", "additive"), ("wide", "narrow", "variable"))
    for model in _family(kind, field)
)
