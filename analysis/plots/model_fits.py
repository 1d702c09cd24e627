"""Data and fits of any model: over all units, and unit by unit."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from analysis.data.means import describe
from analysis.data.pairs import ATTEND
from analysis.fit.fitter import Fit
from analysis.plots import style
from analysis.stats.descriptive import Floats, mean_of_known, variance_of_known

_AXES = {
    "direction": "Direction (deg)",
    "orientation": "Orientation (deg)",
    "contrast": "Contrast",
    "time": "Time from stimulus onset (s)",
}
_OTHER_COLOURS = (style.DATA, style.PUBLISHED, "#E69F00", "#56B4E9", "#666666")
_MOST_POINTS = 20_000
_FITTED = "Fitted rate (spikes/s)"


def ranking(scores: Mapping[str, Floats], label: str, ceilings: Sequence[float]) -> Figure:
    """A row for each model: every unit's score, their median, and the median noise ceiling."""
    figure, ((ax,),) = style.grid(1, 1, (10, 1.3 + 0.32 * len(scores)))
    for row, values in enumerate(scores.values()):
        known = np.maximum(values[np.isfinite(values)], -0.1)
        spread = row + 0.25 * np.sin(np.arange(len(known)) * 2.4)
        ax.plot(known, spread, "o", color=style.DATA, ms=4, alpha=0.4, mew=0, label="a unit")
        if len(known):
            ax.plot(np.median(known), row, "|", color="black", ms=16, mew=2, label="median")
    if np.isfinite(ceilings).any():
        ax.plot(
            ceilings,
            range(len(scores)),
            "|",
            color=style.PUBLISHED,
            ms=16,
            mew=2,
            label="noise ceiling",
        )
    ax.set_yticks(range(len(scores)), list(scores), parse_math=False)
    ax.set(ylim=(len(scores) - 0.5, -0.5), xlabel=label)
    _legend(figure, [ax])
    return figure


def all_units(fits: Sequence[Fit]) -> Figure:
    """Measured against fitted rates of every unit, in a panel for each model."""
    figure, axes = _panels(len(fits))
    for ax, fit in zip(axes, fits, strict=True):
        every = -(-fit.predicted[fit.fitted].size // _MOST_POINTS) or 1
        _scatter(ax, fit, fit.fitted[::every], errors=False)
        style.title(ax, fit.model.name, size=8)
    figure.supxlabel(_FITTED, fontsize=10)
    _legend(figure, axes)
    return figure


def unit_by_unit(fit: Fit, titles: Mapping[int, str]) -> Figure:
    """A panel for each titled unit: means with their SEM, and the fit."""
    figure, axes = _panels(len(titles))
    axis = fit.model.design.axis
    for ax, (unit, title) in zip(axes, titles.items(), strict=True):
        if axis:
            _curves(ax, fit, unit, axis)
        else:
            _scatter(ax, fit, np.array([unit]), errors=True)
        style.title(ax, title, size=9)
    figure.supxlabel(_AXES[axis] if axis else _FITTED, fontsize=10)
    _legend(figure, axes, _liveliest(fit)[1] if axis == "time" else None)
    return figure


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    columns = min(count, 4)
    rows = -(-count // columns)
    figure, axes = style.grid(rows, columns, (max(2.5 * columns, 7), 2.4 * rows + 0.9))
    for ax in axes.flat[count:]:
        ax.remove()
    figure.supylabel("Measured rate (spikes/s)", fontsize=10)
    return figure, list(axes.flat[:count])


def _series(conditions: pd.DataFrame) -> list[tuple[str, str, str, np.ndarray]]:
    """A label, colour, marker and rows for each combination of levels."""
    if conditions.shape[1] == 0:
        return [("", style.DATA, "o", conditions.index.to_numpy())]
    others, found = cycle(_OTHER_COLOURS), []
    for _, rows in conditions.groupby(list(conditions.columns)):
        levels = rows.iloc[0].to_dict()
        known = levels.get("attend") in ATTEND
        colour = style.ATTENTION_COLOURS[ATTEND.index(levels["attend"])] if known else next(others)
        found.append(
            (
                describe(levels),
                colour,
                "s" if levels.get("surround") else "o",
                rows.index.to_numpy(),
            )
        )
    return found


def _scatter(ax: Axes, fit: Fit, units: np.ndarray, errors: bool) -> None:
    for label, colour, _, rows in _series(fit.data.conditions.filter(["attend"])):
        x, y, sem = (
            v[np.ix_(units, rows)].ravel() for v in (fit.predicted, fit.data.mean, fit.data.sem)
        )
        if errors:
            ax.vlines(x, y - sem, y + sem, color=colour, linewidth=0.7)
        size = 3.5 if len(x) < 300 else 1.5
        ax.plot(x, y, "o", color=colour, ms=size, mew=0, alpha=0.7, label=label)
    ax.axline((0, 0), slope=1, zorder=0, **style.GUIDE)


def _curves(ax: Axes, fit: Fit, unit: int, axis: str) -> None:
    conditions = fit.data.conditions
    shown = (
        conditions.loc[_liveliest(fit)[0], ["attend"]]
        if axis == "time"
        else conditions.drop(columns=axis)
    )
    for label, colour, marker, rows in _series(shown):
        rows = rows[~np.isnan(fit.data.mean[unit, rows])]
        x = conditions[axis].to_numpy()[rows]
        y, sem, fitted = (v[unit, rows] for v in (fit.data.mean, fit.data.sem, fit.predicted))
        ax.vlines(x, y - sem, y + sem, color=colour, linewidth=0.7)
        face = "white" if marker == "s" else colour
        ax.plot(x, y, marker, color=colour, mfc=face, ms=3, label=label)
        ax.plot(x, fitted, "--" if marker == "s" else "-", color=colour, linewidth=1.2)
    if axis == "contrast":
        least = conditions["contrast"].replace(0, 1).min()
        ax.set_xscale("symlog", linthresh=least, linscale=0.4)
        decades = np.arange(0, np.log10(least) - 1e-9, -1)
        ticks = [0, *10 ** decades[:: -(-len(decades) // 3)]]
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])


def _liveliest(fit: Fit) -> tuple[np.ndarray, str]:
    """The PSTHs of the stimuli under which attention moves the mean response most."""
    frame = fit.data.conditions.assign(rate=mean_of_known(fit.data.mean.T))
    stimuli = [name for name in frame.columns if name.startswith(("stim", "contrast"))]

    def spread(rows: pd.DataFrame) -> float:
        return float(variance_of_known(rows.groupby("attend")["rate"].mean().to_numpy()))

    rows = max((rows for _, rows in frame.groupby(stimuli)), key=spread)
    return rows.index.to_numpy(), describe(rows[stimuli].iloc[0].to_dict())


def _legend(figure: Figure, axes: Sequence[Axes], heading: str | None = None) -> None:
    entries = {
        label: handle
        for ax in axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if entries:
        legend = figure.legend(
            entries.values(),
            entries,
            loc="outside upper center",
            ncols=4,
            frameon=False,
            title=heading,
            fontsize=9,
        )
        for handle in legend.legend_handles:
            if isinstance(handle, Line2D) and handle.get_marker() == "o":
                handle.set(markersize=5, alpha=1)
        for text in (*legend.get_texts(), legend.get_title()):
            text.set(parse_math=False)
