"""The report of rate models fitted to a data set."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.data.means import describe
from analysis.fit.comparison import Comparison
from analysis.plots import model_fits
from experiments.core.result import Panel
from normcircuit.report import fit_summary
from normcircuit.report.page import write_page

_MOST_ROWS = 200
_EXAMPLES = 8
_MODELS_SHOWN = 3


def write_fit_report(result: Comparison, folder: Path) -> None:
    """Write ``report.html`` and ``figures/`` into a folder."""
    tables = [
        (one.model, len(labels), _unit_rows(result, one.model.name, list(labels.columns)))
        for one, labels in result.details
    ]
    with warnings.catch_warnings():
        # A name in a script that the plot's font lacks is still right in the tables.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        write_page(
            "fit.html",
            folder,
            _panels(result),
            result=result,
            answer=fit_summary.answer(result),
            ranking=fit_summary.ranking_rows(result),
            f_tests=fit_summary.f_test_rows(result),
            tables=tables,
        )


def _unit_rows(result: Comparison, model: str, keys: list[str]) -> list[list[str]]:
    table = result.fits[result.fits["model"] == model].head(_MOST_ROWS).dropna(axis=1, how="all")
    hidden = ["model", "bic", "bic_weight", "n_points", "n_parameters", "weighting"]
    names = [name for name in table.columns if name not in hidden]
    intervals = [n for n in names if f"{n}_low" in table and f"{n}_high" in table]
    names = [
        n
        for n in names
        if n in keys or not any(n == f"{i}_{e}" for i in intervals for e in ("low", "high"))
    ]
    rows = [names]
    for row in table.to_dict("records"):
        cells = {name: fit_summary.cell(row[name]) for name in names}
        for name in intervals:
            if pd.notna(row[f"{name}_low"]):
                low, high = (fit_summary.cell(row[f"{name}_{end}"]) for end in ("low", "high"))
                cells[name] += f" [{low}, {high}]"
        rows.append(list(cells.values()))
    return rows


def _panels(result: Comparison) -> Iterator[Panel]:
    details = {one.model.name: (one, labels) for one, labels in result.details if len(one.fitted)}
    ranking = result.ranking[result.ranking["fitted"] > 0]
    if ranking.empty:
        return
    held_out = ranking["cv_variance_explained"].notna().all()
    column = "cv_variance_explained" if held_out else "variance_explained"
    scores = {
        name: result.fits[column][result.fits["model"] == name].to_numpy()
        for name in ranking["model"]
    }
    label = "Cross-validated variance explained" if held_out else "Variance explained"
    yield Panel(
        "ranking",
        "The models, unit by unit",
        "Scores below -0.1 are drawn at -0.1.",
        model_fits.ranking(scores, label, list(ranking["noise_ceiling"])),
    )
    yield Panel(
        "measured_against_fitted",
        "Measured against fitted rates",
        "A point for each unit and fitted condition; a very large data set is thinned by unit.",
        model_fits.all_units([details[name][0] for name in ranking["model"]]),
    )
    for number, name in enumerate(ranking["model"][ranking["rank"] <= _MODELS_SHOWN], start=1):
        one, labels = details[name]
        explained = one.table["variance_explained"].to_numpy()
        order = one.fitted[np.argsort(-explained[one.fitted], kind="stable")]
        chosen = order[np.unique(np.linspace(0, len(order) - 1, _EXAMPLES).round().astype(int))]
        titles = {
            k: f"{describe(labels.iloc[k].to_dict())[:30]}\n{explained[k]:.1%} explained"
            for k in chosen
        }
        yield Panel(
            f"units_{number}",
            f"Data and fits: {name}",
            f"{len(chosen)} of {len(order)} fitted units, evenly spaced from the best fit to the "
            "worst. Points are means with their SEM"
            + (", and lines join the fitted rates." if one.model.design.axis else "."),
            model_fits.unit_by_unit(one, titles),
        )
