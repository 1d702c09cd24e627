"""A comparison of models in words and in short tables, for the page and the terminal."""

import pandas as pd

from analysis.fit.comparison import Comparison
from experiments.core.result import Answer

_RANKING = {
    "model": "model",
    "design": "design",
    "rank": "rank",
    "fitted": "units fitted",
    "variance_explained": "explained",
    "cv_variance_explained": "cross-validated",
    "noise_ceiling": "ceiling",
    "aic_group": "AIC group",
    "aic_weight": "AIC weight",
    "best_by_aic": "best by AIC",
}


def cell(value: object) -> str:
    """Text as it is, a number to three or four figures, and nothing for a missing value."""
    if isinstance(value, float):
        return (
            "" if pd.isna(value) else f"{value:.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.3g}"
        )
    return str(value)


def ranking_rows(result: Comparison) -> list[list[str]]:
    """The ranking as text, under a row of headings."""
    table = result.ranking[list(_RANKING)].astype(object)
    alone = ~result.ranking["aic_group"].duplicated(keep=False)  # With no rival it always wins.
    table.loc[alone, ["aic_group", "aic_weight", "best_by_aic"]] = ""
    rows = table.itertuples(index=False)
    return [list(_RANKING.values()), *([cell(value) for value in row] for row in rows)]


def f_test_rows(result: Comparison) -> list[list[str]]:
    """For each nested pair of models, if any, in how many units the fuller one is better."""
    if result.f_tests.empty:
        return []
    pairs = result.f_tests.groupby(["simple", "full"], sort=False)
    return [
        ["simpler model", "fuller model", "units with p < 0.05"],
        *([str(a), str(b), f"{(rows['p'] < 0.05).sum()} of {len(rows)}"] for (a, b), rows in pairs),
    ]


def answer(result: Comparison) -> Answer:
    """Which model did best in each design, and what to be careful of."""
    claims = [_claim(rows, result.fits) for _, rows in result.ranking.groupby("design", sort=False)]
    fits, cautions = result.fits, []
    failed = fits["status"][fits["status"] != "ok"].value_counts()
    if len(failed):
        reasons = ", ".join(f"{n} {str(why).replace('_', ' ')}" for why, n in failed.items())
        cautions.append(f"{failed.sum()} of the {len(fits)} fits could not be made: {reasons}.")
    for column, words in (
        ("not_identified", "that the data do not identify"),
        ("at_bound", "at a bound"),
    ):
        if count := int((fits[column] != "").sum()):
            cautions.append(f"In {count} of the {len(fits)} fits there is a parameter {words}.")
    if "signal_to_noise" in fits and (noisy := fits["unit"][fits["signal_to_noise"] < 2].nunique()):
        cautions.append(
            f"Ghose & Maunsell left out units with a signal-to-noise ratio below 2; "
            f"{noisy} such are kept here."
        )
    return Answer(claims[0], [*claims[1:], *cautions])


def _claim(rows: pd.DataFrame, fits: pd.DataFrame) -> str:
    best = rows.iloc[0]
    if not rows["fitted"].any():
        return f"No unit could be fitted by {' or '.join(rows['model'])}."
    if best["model"] == "attention-index":
        index = fits["modulation_index"][fits["model"] == best["model"]].median()
        return f"The attention modulation index is {index:.3f} (median of {best['fitted']})."
    rank = f" ranks first of {len(rows)}, and" if len(rows) > 1 else ""
    held_out = best["cv_variance_explained"]
    if pd.isna(held_out):
        if rows["aic_group"].nunique() > 1:
            return (
                f"The {len(rows)} models of the design {best['design']} cannot be ranked together: "
                "they fit different conditions, and were not cross-validated."
            )
        share = best["variance_explained"]
        return f"{best['model']}{rank} explains {share:.1%} of the median unit's variance."
    ceiling = best["noise_ceiling"]
    return (
        f"{best['model']}{rank} explains {held_out:.1%} of the variance in the median unit's "
        f"held-out responses{'' if pd.isna(ceiling) else f', where noise allows {ceiling:.1%}'}."
    )
