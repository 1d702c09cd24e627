"""Figures 2 to 6: the responses of one unit, of the average cell, and of all."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from scipy.ndimage import gaussian_filter1d

from analysis.data import Session
from analysis.data.pairs import ATTEND
from analysis.data.responses import USABLE_UNTIL
from analysis.errors import DataError
from analysis.plots import style
from analysis.stats.descriptive import Floats, correlation, mean_of_known, ratio, slope
from experiments.core.result import plot
from . import published
from .results import SummationResult
from .surfaces import Surfaces

_TICKS = ["none", "pref.", "inter.", "null"]
_CUES = ("attend away", "attend the stronger", "attend the weaker")
_SPAN, _SMOOTHING = (-0.25, 2.5), 0.075
_FEWEST_TRIALS = 3


@plot(
    "Response surfaces of the average cell (figure 4)",
    "The edge rows are single stimuli, which the model takes as given. In the monkeys the "
    "null gave 0.5 of the preferred, and the weaker position 0.7 of the stronger.",
)
def surfaces(result: SummationResult) -> Figure:
    """Figure 4: the average cell's response to each single and paired stimulus."""
    figure, axes = style.grid(2, 3, (10, 6.4))
    cells = {
        result.subject.capitalize(): result.surfaces.average(),
        "Input gain model": result.modelled.average(),
    }
    top = max(np.nanmax(part, initial=0.1) for c in cells.values() for part in (c.single, c.pair))
    for row, (name, cell) in zip(axes, cells.items(), strict=True):
        for cue, ax in enumerate(row):
            image = _surface(ax, cell, cue, top)
            style.title(ax, f"{name}: {_CUES[cue]}")
        row[0].set_ylabel("Weaker position")
    figure.colorbar(
        image, ax=axes, label="Response, relative to the best unattended one", shrink=0.8
    )
    return figure


def _surface(ax: Axes, cell: Surfaces, cue: int, top: float, form: str = ".2f") -> AxesImage:
    grid = np.full((4, 4), np.nan)
    grid[1:, 1:] = cell.pair[0, cue].T
    if cue != 2:
        grid[0, 1:] = cell.single[0, int(cue == 1), 0]
    if cue != 1:
        grid[1:, 0] = cell.single[0, int(cue == 2), 1]
    for (y, x), rate in np.ndenumerate(grid):
        if np.isfinite(rate):
            ink = "black" if rate > 0.6 * top else "white"
            ax.text(x, y, f"{rate:{form}}", ha="center", va="center", color=ink, fontsize=9)
    ax.set_xticks(range(4), _TICKS)
    ax.set_yticks(range(4), _TICKS)
    ax.set_xlabel("Stronger position")
    return ax.imshow(grid, vmin=0, vmax=top, cmap="viridis")


@plot(
    "Attended against unattended responses (figure 5)",
    "All units and stimuli together, with the spontaneous rates.",
)
def regressions(result: SummationResult) -> Figure:
    """Figure 5: every attended response against the unattended one to the same stimuli."""
    figure, axes = style.grid(1, 2, (10, 4.6), sharex=True, sharey=True)
    for ax, kind in zip(axes[0], ("single", "pair"), strict=True):
        x, y = result.surfaces.against_away(kind)
        ends = np.array([0, 1.05 * np.nanmax([*x, *y, 1])])
        ax.plot(ends, ends, **style.GUIDE)
        ax.plot(x, y, "o", color=style.DATA, markersize=2.5, alpha=0.4, markeredgewidth=0)
        for source, name, look in (
            ("simulated", result.subject, {"color": "black"}),
            ("rate_model", "input gain model", {"color": "black", "linestyle": ":"}),
            ("published", "monkeys", {"color": style.PUBLISHED}),
        ):
            slope, intercept = result.card.loc[[f"{kind}_slope", f"{kind}_intercept"], source]
            if np.isfinite(slope):
                ax.plot(
                    ends,
                    slope * ends + intercept,
                    label=f"{name}: {slope:.2f} x {intercept:+.1f}",
                    **look,
                )
        ax.set(xlabel="Attend away (spikes/s)", xlim=ends, ylim=ends)
        style.title(ax, "One stimulus" if kind == "single" else "Two stimuli")
        style.legend(ax, loc="upper left", fontsize=9)
    axes[0, 0].set_ylabel("Attend in the field (spikes/s)")
    return figure


def _example(result: SummationResult, unit: str | None) -> int:
    """By default, the unit in which moving attention within a pair has the median effect."""
    units = result.session.units
    if unit is not None and unit not in units:
        raise DataError(f"unknown unit {unit!r}; the units run from {units[0]} to {units[-1]}")
    switch = result.surfaces.switch
    order = np.argsort(switch)[: max(np.sum(~np.isnan(switch)), 1)]
    return int(order[len(order) // 2]) if unit is None else units.index(unit)


@plot(
    "One unit's responses (figure 2)",
    "The unit in which attention has the median effect on a pair. Spikes count until the first "
    "change, and are smoothed with a Gaussian of SD 75 ms.",
)
def unit_responses(result: SummationResult, unit: str | None = None) -> Figure:
    """Figure 2: a PSTH for each trial type."""
    session, names = result.session, ("blank", *published.ORIENTATIONS)
    unit, shown = session.units[_example(result, unit)], session.usable
    session.times(unit)  # Refuses data that hold only rates.
    shown = shown.iloc[next(session.held_around([unit], shown, (0, published.WINDOW[0])))]
    figure, axes = style.grid(4, 4, (10, 7), sharex=True, sharey=True)
    for (first, second, cue), rows in shown.groupby(list(published.FACTORS), observed=True):
        if first in names and second in names and cue in ATTEND:
            ax = axes[names.index(str(second)), names.index(str(first))]
            ax.plot(
                *_until_change(session, unit, rows),
                color=style.ATTENTION_COLOURS[ATTEND.index(str(cue))],
                lw=1,
            )
    for k, name in enumerate(_TICKS):
        style.title(axes[0, k], f"Position 1: {name}")
        axes[k, 0].set_ylabel(f"Position 2: {name}")
    figure.supxlabel("Time from stimulus onset (s)", fontsize=10)
    figure.supylabel(style.RATE, fontsize=10)
    style.attention_legend(figure, f"Unit {unit}")
    return figure


def _until_change(session: Session, unit: str, rows: pd.DataFrame) -> tuple[Floats, Floats]:
    """Times and rates. At each time, the trials that have had no change yet are averaged."""
    onset = rows["onset"].to_numpy(dtype=float)
    until = (
        rows.reindex(columns=[USABLE_UNTIL, "offset"]).astype(float).min(axis="columns").to_numpy()
        - onset
    )
    edges = np.arange(_SPAN[0], _SPAN[1] + 0.005, 0.01)
    counted = ~(edges[1:] > until[:, None] + 1e-9)
    counts = session.counts(unit, session.steps(onset[:, None] + edges)) * counted
    spikes, trials = (
        gaussian_filter1d(v.sum(axis=0) * 1.0, _SMOOTHING / 0.01) for v in (counts, counted)
    )
    enough = counted.sum(axis=0) >= min(_FEWEST_TRIALS, len(rows))
    return edges[1:] - 0.005, np.where(enough, ratio(spikes, trials) / 0.01, np.nan)


@plot(
    "The same unit's surfaces and regressions (figure 3)",
    "Rates in spikes/s. Below are its attended against its unattended responses to the same "
    "stimuli, with its spontaneous rate.",
)
def unit_surfaces(result: SummationResult, unit: str | None = None) -> Figure:
    """Figure 3."""
    cell = result.surfaces.take(np.array([_example(result, unit)]))
    figure = Figure(figsize=(10, 6.2), layout="constrained")
    rows = figure.add_gridspec(2, 1, height_ratios=[1.2, 1])
    above, below = (figure.add_subfigure(rows[k]) for k in (0, 1))
    top = max(np.nanmax(part, initial=0.1) for part in (cell.single, cell.pair))
    for cue, ax in enumerate(above.subplots(1, 3)):
        _surface(ax, cell, cue, top, ".0f")
        ax.set(xlabel="Position 1", ylabel="Position 2" * (not cue))
        style.title(ax, style.ATTENTION_LABELS[cue].capitalize())
    _four_regressions(below.subplots(1, 4), cell, ("position 1", "position 2"), "spikes/s")
    return figure


@plot(
    "Regressions of the average cell (figure 4B to E)",
    "In the monkeys r was above 0.99 for single stimuli, and 0.93 and 0.91 for pairs.",
)
def average_regressions(result: SummationResult) -> Figure:
    """Figure 4B to E."""
    figure, axes = style.grid(1, 4, (10, 3))
    _four_regressions(
        axes[0], result.surfaces.average(), ("the stronger", "the weaker"), "relative"
    )
    return figure


def _four_regressions(
    axes: Sequence[Axes], cell: Surfaces, places: Sequence[str], unit: str
) -> None:
    for ax, (kind, k) in zip(axes, product(("single", "pair"), (0, 1)), strict=True):
        labels = f"Attend away ({unit})", f"Attend {places[k]}"
        _regression(ax, *cell.against_away(kind, [k]), kind.capitalize(), labels)


def _regression(ax: Axes, x: Floats, y: Floats, title: str, labels: tuple[str, str]) -> None:
    known = np.isfinite(x + y)
    x, y = x[known], y[known]
    ends, gain = np.array([0, 1.05 * np.max([*x, *y, 0.1])]), slope(x, y)
    offset = mean_of_known(y) - gain * mean_of_known(x)
    ax.plot(ends, ends, **style.GUIDE)
    ax.plot(x, y, "o", color=style.DATA, markersize=3.5, alpha=0.6, markeredgewidth=0)
    ax.plot(ends, gain * ends + offset, color="black", linewidth=1)
    ax.set(xlabel=labels[0], ylabel=labels[1], xlim=ends, ylim=ends)
    ax.spines[["top", "right"]].set_visible(False)
    line = (
        f"{gain:.2f} x {offset:+.2g}, r = {correlation(x, y):.3f}"
        if np.isfinite(gain)
        else "no data"
    )
    style.title(ax, f"{title}\n{line}", 9)


@plot(
    "Attention to the preferred and to the null orientation (figure 6)",
    "Both positions of each unit that is significantly tuned. In the monkeys the two single "
    "stimuli gained alike; a pair gained more with attention on the preferred, and less on the "
    "null.",
)
def by_orientation(result: SummationResult) -> Figure:
    """Figure 6."""
    if result.recorded and not result.tuned.any():
        raise DataError("no unit is known to be tuned")
    figure, axes = style.grid(2, 3, (10, 6.4))
    axes[0, 2].set_visible(False)
    compared = result.surfaces.take(result.tuned).by_orientation()
    for ax, panel, (name, rates) in zip(
        [*axes[0, :2], *axes[1]], "ABCDE", compared.items(), strict=True
    ):
        x, y = ("null", "preferred") if panel == "E" else ("away", "in")
        _regression(
            ax, *rates, f"{panel}: {name}", (f"Attend {x} (spikes/s)", f"Attend {y} (spikes/s)")
        )
    return figure


PLOTS = (unit_responses, unit_surfaces, surfaces, average_regressions, regressions, by_orientation)
