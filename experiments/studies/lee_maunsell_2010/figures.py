"""The experiment's figures, and their place in the report."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from analysis.data.pairs import as_grid
from analysis.errors import DataError
from analysis.fit.sliding import SlidingFit
from analysis.plots import distributions as distribution_plots
from analysis.plots import fits, rasters, time_course
from analysis.plots.psth_grid import psth_grid as draw_psth_grid
from experiments.core.result import Panel
from experiments.core.study import RASTER_SECONDS, cell_groups
from experiments.studies import normalization_index as normalization
from experiments.studies.lee_maunsell_2010 import published
from experiments.studies.lee_maunsell_2010.results import PSTH_SPAN, SLIDING_WIDTH, PairResult
from experiments.tasks.speed_change.settings import STIMULUS

_CUT_SHORT = ("runaway", "incomplete")


def session_raster(result: PairResult, start: float | None = None) -> Figure:
    """Six seconds of every cell; by default from the first trial with attention in the field."""
    if start is None:
        attended = result.usable[result.usable["attend"] != "away"]
        start = float(attended["trial_start"].iloc[0]) if len(attended) else 0.0
    span = (start, start + RASTER_SECONDS)
    return rasters.session_raster(result.session, cell_groups(result.session), span)


def raster(result: PairResult, unit: str | None = None) -> Figure:
    """One unit's spikes over repeats; by default those of the typical unit."""
    unit = unit or result.typical_unit
    return rasters.unit_raster(result.session, unit, PSTH_SPAN)


def psth_grid(result: PairResult, unit: str | None = None) -> Figure:
    """The 4 x 4 grid of a cell, a pool (``pool1``, ``local1``), or by default of all units."""
    _require_whole(result)
    cells = list(result.psth.units)
    groups = {
        name.lower().replace(" ", ""): group for name, group in cell_groups(result.session).items()
    }
    if unit in cells:
        chosen, heading = [unit], f"Unit {unit}"
    elif unit is None or unit in groups:
        chosen = groups[unit or "units"]
        heading = f"Mean of {len(chosen)} " + (f"cells of {unit}" if unit else "units")
    else:
        raise DataError(f"unknown unit {unit!r}; give a cell's name, or one of {', '.join(groups)}")
    rate = result.psth.rate[np.isin(cells, chosen)].mean(axis=0)
    return draw_psth_grid(result.psth.times, rate, STIMULUS / 1000, heading)


def fit(result: PairResult, unit: str | None = None) -> Figure:
    """Measured against fitted rates for one unit, for the population's mean, and for all units."""
    _require_fits(result)
    unit = unit or result.typical_unit
    if unit not in result.session.units:
        raise DataError(f"{unit!r} is not one of the fitted, excitatory units")
    row, ok = result.session.units.index(unit), (result.fit.table["status"] == "ok").to_numpy()
    measured = as_grid(result.fit.data.mean)
    predicted = result.fit.predicted.reshape(measured.shape)
    scatters = {
        f"Unit {unit}": (measured[row], predicted[row]),
        f"Mean of {ok.sum()} units and of their fits": (
            measured[ok].mean(0),
            predicted[ok].mean(0),
        ),
        "Every unit": (measured[ok], predicted[ok]),
    }
    return fits.measured_against_fitted(scatters, ~np.isnan(predicted[ok.argmax()]))


def modulation_over_time(result: PairResult) -> Figure:
    """The three modulations in sliding windows, with the monkeys' early and late medians."""
    labels = {f"{name}_modulation": label for name, label in published.MODULATIONS.items()}
    steps = {
        column: [
            (*published.WINDOWS[suffix], published.BY_MEASURE[column + suffix].published)
            for suffix in ("_early", "_late")
        ]
        for column in labels
    }
    return time_course.modulation_over_time(_require_fits(result), labels, steps)


def weight_over_time(result: PairResult) -> Figure:
    """The equation fitted along the PSTH."""
    return time_course.weight_over_time(_require_fits(result))


def distributions(result: PairResult) -> Figure:
    """Twelve measures over units, beside the monkeys' medians and quartiles."""
    _require_fits(result)

    def compare(measure: str, title: str, label: str) -> distribution_plots.Distribution:
        target = published.BY_MEASURE[measure]
        values = result.tables["measures"][measure].to_numpy()
        monkeys = (target.published, target.low, target.high)
        if measure == "variance_explained":  # Its target has no upper limit; the monkeys' IQR has.
            monkeys = published.VARIANCE_EXPLAINED
        return distribution_plots.Distribution(title, label, values, monkeys)

    comparisons = [
        compare(f"{name}_modulation{suffix}", label, f"Modulation, {published.span(suffix)} ms (%)")
        for suffix in published.WINDOWS
        for name, label in published.MODULATIONS.items()
    ]
    comparisons += [
        compare("slope", "Attending vs removing the other", "Slope"),
        compare("variance_explained", "The equation's fit", "Variance explained"),
        compare("u", "The equation's exponent", "u"),
    ]
    return distribution_plots.distributions(comparisons, "circuit", f"{published.CELLS} MT cells")


def normalization_index(result: PairResult) -> Figure:
    """The index over units, beside three areas' recorded values."""
    _require_fits(result)
    return normalization.figure(result.tables["measures"]["normalization_index"].to_numpy())


PLOTS: dict[str, Callable[..., Figure]] = {
    "session_raster": session_raster,
    "raster": raster,
    "psth_grid": psth_grid,
    "fit": fit,
    "modulation_over_time": modulation_over_time,
    "weight_over_time": weight_over_time,
    "distributions": distributions,
    "normalization_index": normalization_index,
}


def panels(result: PairResult) -> list[Panel]:
    """The report's figures. A circuit that was not fitted gets only those that show why."""
    session = Panel(
        "session_raster",
        "Six seconds of the task",
        "Gabors drift in the preferred (P), intermediate (I) or null (N) direction, and are "
        "coloured by where attention is cued. A star marks a speed change: a target or a "
        "distractor. Pale presentations "
        "are excluded from analysis. Below, a row for each cell.",
        session_raster(result),
    )
    if result.state in _CUT_SHORT:
        return [session]
    grid = (
        f"Smoothed with a Gaussian of SD {1000 * published.SMOOTHING:g} ms. The stimulus is shaded."
    )
    population = Panel("psth_population", "PSTHs of the population", grid, psth_grid(result))
    if result.state != "ok":
        return [session, population]
    unit, width = result.typical_unit, f"{1000 * SLIDING_WIDTH:g} ms"
    return [
        session,
        Panel(
            "raster",
            "One unit's spikes",
            f"{unit} is the unit nearest the median switch modulation. The stimulus is shaded.",
            raster(result),
        ),
        Panel("psth_unit", "PSTHs of that unit", grid, psth_grid(result, unit)),
        population,
        *(
            Panel(
                f"psth_{word}",
                f"PSTHs of location 1's {pool} pool",
                grid,
                psth_grid(result, f"{word}1"),
            )
            for pool, word in (("lateral", "pool"), ("local", "local"))
            if result.session.interneurons(pool)
        ),
        Panel(
            "fit",
            "Measured against fitted rates",
            "Each unit has 41 points. The other seven conditions, the unattended single stimuli "
            "and the blank, are the equation's inputs.",
            fit(result),
        ),
        Panel(
            "modulation_over_time",
            "Modulation over time",
            f"In sliding windows of {width}, drawn at their centres. The pair is preferred + null.",
            modulation_over_time(result),
        ),
        Panel(
            "weight_over_time",
            "The equation along the PSTH",
            f"The same equation, fitted to each unit afresh in every window of {width}. A weight "
            "of 1 means that attention has no effect. Short windows hold fewer spikes, which "
            "lowers the variance explained.",
            weight_over_time(result),
        ),
        Panel(
            "distributions",
            "Distributions beside the monkeys'",
            "The paper gives medians and quartiles, not single cells. Values more than four IQRs "
            "beyond a quartile are drawn in the end bins.",
            distributions(result),
        ),
        Panel(
            "normalization_index",
            normalization.TITLE,
            normalization.CAPTION,
            normalization_index(result),
        ),
    ]


def _require_whole(result: PairResult) -> None:
    if result.state in _CUT_SHORT:
        raise DataError(f"the run's state is {result.state!r}, so it lacks a full set of PSTHs")


def _require_fits(result: PairResult) -> SlidingFit:
    if result.sliding is None:
        raise DataError(f"the circuit's state is {result.state!r}, so nothing was fitted")
    return result.sliding
