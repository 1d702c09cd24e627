"""The paper's tests across units."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.fit.fitter import Fit
from analysis.stats.descriptive import Floats, modulation_index
from analysis.stats.inference import levene, rank_sum, signed_rank
from experiments.studies.shared.population_tests import PopulationTests
from .surfaces import Surfaces

#: The greatest error of the input gain model in the units of figure 9.
WELL_FITTED = 0.5
#: The summation models of figure 9B and C.
OTHER_SUMMATION = ("normalization", "scaled-linear")

_WORSE = (
    ("scaled-linear", "scaled-power"),
    ("normalization", "scaled-power"),
    ("filter", "spotlight"),
    ("output-gain", "input-gain"),
)


def gains(fit: Fit, units: NDArray[np.bool_]) -> Floats:
    """An input gain fit's attended and unattended gains, at both positions of some units."""
    return np.array(
        [
            np.ravel([fit.column(f"{kind}_gain{k}")[units] for k in (1, 2)])
            for kind in ("attended", "unattended")
        ]
    )


def well_fitted(fits: Mapping[str, Fit], reliable: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The units of figure 9."""
    return reliable & (fits["input-gain"].column("normalized_error") < WELL_FITTED)


def across_units(
    surfaces: Surfaces,
    fits: Mapping[str, Fit],
    others: Mapping[str, Fit],
    reliable: NDArray[np.bool_],
    tuned: NDArray[np.bool_],
) -> tuple[float, pd.DataFrame]:
    """The ratio of variances that is scored, and the table of every test."""
    tests = PopulationTests()
    single, pair = (
        modulation_index(*surfaces.against_away(kind, rest=False)[::-1])
        for kind in ("single", "pair")
    )
    tests.add(
        "Figure 5, attention's index: pairs less singles (rank sum)",
        "not significant",
        rank_sum,
        pair,
        single,
    )
    spread = tests.add(
        "Figure 5, its variance: pairs over singles (Levene)",
        "above 1, p < 0.001",
        levene,
        pair,
        single,
    )

    index = {
        name: modulation_index(on, off)
        for name, (off, on) in surfaces.take(tuned).by_orientation().items()
    }
    for name, theirs in (
        ("null alone", "similar"),
        ("pair, attend preferred", "above 0"),
        ("pair, attend null", "below 0"),
    ):
        what = f"Figure 6, attention's index: {name}, less preferred alone (rank sum)"
        tests.add(what, theirs, rank_sum, index[name], index["preferred alone"])
    what = "Figure 6E, index of attend preferred against attend null (sign rank)"
    tests.add(what, "above 0", signed_rank, index["pair, preferred against null"])

    for figure, pair_of_models in zip("7788", _WORSE, strict=True):
        errors = (fits[name].column("normalized_error")[reliable] for name in pair_of_models)
        what = f"Figure {figure}, error: {' less '.join(pair_of_models)} (sign rank)"
        tests.add(what, "above 0", signed_rank, *errors)

    chosen = well_fitted(fits, reliable)
    own = gains(fits["input-gain"], chosen)
    tests.add(
        "Figure 9A, gain: attended less unattended (sign rank)",
        "above 0, p < 0.001",
        signed_rank,
        *own,
    )
    for panel, (name, other) in zip("BC", others.items(), strict=True):
        what = f"Figure 9{panel}, gains: on {name} less on scaled-power (sign rank)"
        tests.add(what, "not significant", signed_rank, gains(other, chosen).ravel(), own.ravel())
    return spread, tests.table()
