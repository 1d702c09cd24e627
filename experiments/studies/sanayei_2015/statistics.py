"""The paper's tests across units: figures 4, 5 and 8."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.fit.fitter import Fit
from analysis.models import sanayei_choice as choice
from analysis.stats.descriptive import Floats
from analysis.stats.inference import signed_rank, spearman
from experiments.studies.shared.population_tests import PopulationTests
from . import published
from .tuning import Tuning


def narrow(name: str) -> str:
    """The full name of a model of table 2."""
    return f"sanayei-{name}-narrow"


def across_units(tuning: Tuning, fits: Mapping[str, Fit]) -> tuple[dict[str, float], pd.DataFrame]:
    """The correlations that are scored, and the table of every test. `fits` may be empty."""
    tests = PopulationTests()
    scored: dict[str, float] = {}
    for where in ("away", "in"):
        index = {name: tuning.surround_index(name, where) for name in published.PARAMETERS}
        for name, values in index.items():
            theirs = published.FIGURE_4.get((name, where), "not significant")
            tests.add(
                f"Figure 4, attend {where}: surround index of the {_word(name)}",
                theirs,
                signed_rank,
                values,
            )
        for first, second in combinations(index, 2):
            theirs = "negative" if "hwhh" in (first, second) else "not significant"
            what = f"Figure 4, attend {where}: {_word(first)} against {_word(second)} index"
            tests.add(what, theirs, spearman, index[first], index[second])
    for preferred, label in ((True, "preferred orientation"), (False, "all orientations")):
        index = tuning.indices(preferred)
        for panel, (attention, where, r) in published.FIGURE_5.items():
            theirs = f"{r if preferred else published.ALL_ORIENTATIONS[panel]:g}"
            pair = index[f"surround_index_{where}"], index[f"attention_index_{attention}"]
            size = tests.add(f"Figure 5{panel.upper()}, {label}", theirs, spearman, *pair)
            scored |= {} if preferred else {f"correlation_{panel}_all": size}
    if fits:
        scored["alpha_beta_correlation"] = _alpha_and_beta(tests, fits)
        for (model, parameter, cause), theirs in published.FIGURE_8.items():
            what = f"Figure 8, {model}: {parameter} against the {cause} index"
            tests.add(
                what,
                theirs,
                spearman,
                fits[narrow(model)].column(parameter),
                index_of(tuning, cause),
            )
    return scored, tests.table()


def index_of(tuning: Tuning, cause: str) -> Floats:
    """Figure 8's index of ``attention`` or of the ``surround``, each without the other."""
    return tuning.indices()[f"{cause}_index_{'alone' if cause == 'attention' else 'away'}"]


def _word(parameter: str) -> str:
    return "half-width" if parameter == "hwhh" else parameter


def _alpha_and_beta(tests: PopulationTests, fits: Mapping[str, Fit]) -> float:
    weights = choice.weights(fits, "aic")
    best, own = (
        np.nan_to_num(weights).argmax(axis=1),
        list(fits).index(narrow("additive-unnormalized")),
    )
    values = np.array([[one.column(name) for one in fits.values()] for name in ("alpha", "beta")])
    groups = {
        "additive-unnormalized, all units": values[:, own],
        "the same, in the units that it wins": values[:, own, best == own],
        "each unit's best model": values[:, best, np.arange(len(best))],
    }
    sizes = [
        tests.add(f"Alpha against beta: {name}", f"{r:g}", spearman, *pair)
        for (name, pair), r in zip(groups.items(), published.ALPHA_BETA, strict=True)
    ]
    return sizes[0]
