"""Figure 6: how much attention, and how much contrast, moves each unit's saturated response."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analysis.data import Responses
from analysis.data.responses import distinct
from analysis.errors import DataError
from analysis.fit.fitter import Fit, fit
from analysis.fit.resampling import intervals
from analysis.measures.signatures import high_contrast_ratio
from analysis.models.registry import MODELS
from analysis.stats.descriptive import Floats, correlation, mean_of_known, ratio
from analysis.stats.inference import partial_correlation, weighted_regression, york_regression
from experiments.studies.shared.population_tests import PopulationTests
from .published import CONTRASTS

PARTS = ("attention", "interaction")


@dataclass(frozen=True)
class ContrastFits:
    """One part's two contrast responses.

    Curve 1 favours the preferred stimulus, by attention or by contrast, and curve 2 the null.
    """

    fit: Fit

    @classmethod
    def of(cls, part: str, responses: Responses) -> "ContrastFits":
        """Fit the hyperbolic ratio to one part's responses."""
        shown = responses.conditions.frame
        chosen = (shown["part"] == part).to_numpy()
        by_contrast = np.where(shown["contrast1"] >= shown["contrast2"], "1", "2")
        curve = shown["attend"].to_numpy() if part == "attention" else by_contrast
        conditions = pd.DataFrame({"curve": curve, "contrast": shown["contrast2"].to_numpy()})
        code = np.zeros(len(shown), dtype=int)
        code[chosen], levels = distinct(conditions[chosen], sort=True)
        if levels.empty:  # A lab left this part out, so no unit has a mean at any contrast.
            levels = pd.DataFrame(product("12", CONTRASTS), columns=levels.columns)
        means = responses.take(chosen[responses.row]).means_by_code(code, levels)
        return cls(fit(MODELS["hyperbolic-ratio"], means))

    @property
    def index(self) -> Floats:
        """Equation 9, for each unit."""
        return self.fit.column("modulation_index")

    @property
    def extrapolated(self) -> NDArray[np.bool_]:
        """The units with a curve that is not half way to its fitted Rmax at full contrast."""
        return np.asarray(np.fmax(self.fit.column("c50_1"), self.fit.column("c50_2")) > 1)

    @property
    def high_contrast_ratios(self) -> list[Floats]:
        """For each curve, the mean unit's rate at the highest contrast over its best before."""
        data = self.fit.data
        table = data.conditions.assign(rate=mean_of_known(data.mean.T)).sort_values("contrast")
        return [high_contrast_ratio(rates) for _, rates in table.groupby("curve")["rate"]]

    def interval(self, resamples: int) -> Floats:
        """Each unit's 95% bootstrap interval of the index, as two rows."""
        found = intervals(self.fit, resamples, seed=1)
        ends = ["modulation_index_low", "modulation_index_high"]
        return found.reindex(index=range(len(self.index)), columns=ends).to_numpy(dtype=float).T


def relation(
    curves: Mapping[str, ContrastFits], directionality: Floats, intervals: Mapping[str, Floats]
) -> dict[str, ArrayLike]:
    """The indices, and the statistics over units of how they go together."""
    y, x = (curves[part].index for part in PARTS)
    dy, dx = (np.diff(intervals[part], axis=0)[0] for part in PARTS)
    found: dict[str, ArrayLike] = {
        "attention_index": y,
        "interaction_index": x,
        **line(x, y, dx, dy),
        "directionality_index": directionality,
        "directionality": ratio(
            1 + mean_of_known(directionality), 1 - mean_of_known(directionality)
        ),
    }
    with suppress(DataError), np.errstate(invalid="ignore", divide="ignore"):
        partial = partial_correlation(x, y, directionality)
        found["partial_correlation"], found["partial_correlation_p"] = partial.r, partial.p
    return found


def line(x: Floats, y: Floats, dx: Floats, dy: Floats) -> dict[str, float]:
    """The correlation and the regression of two indices, whose intervals have those widths."""
    found, dy = {"index_correlation": float(correlation(x, y))}, np.where(dy > 0, dy, np.nan)
    # There may be too few units, or single presentations, which give no intervals.
    with suppress(DataError), np.errstate(invalid="ignore", divide="ignore"):
        found["correlation_p"] = partial_correlation(x, y).p
    with suppress(DataError):
        found["regression_slope"], found["intercept"] = york_regression(x, y, dx, dy)
        found["intercept_one_sided"] = weighted_regression(x, y, dy**-2).intercept
    return found


def correlations(values: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """Each two of the three indices: Pearson's r, and the same with the third one held."""
    tests, names = PopulationTests(), ("attention", "interaction", "directionality")
    theirs = [("0.76, p < 0.0001", "0.69, p < 0.001"), *[("weaker", "not significant")] * 2]
    for pair, (plain, partial) in zip(combinations(names, 2), theirs, strict=True):
        (third,) = set(names) - set(pair)
        x, y, held = (values[f"{name}_index"] for name in (*pair, third))
        what = " against ".join(pair).capitalize()
        tests.add(what, plain, partial_correlation, x, y)
        tests.add(f"{what}, with {third} held", partial, partial_correlation, x, y, held)
    return tests.table()
