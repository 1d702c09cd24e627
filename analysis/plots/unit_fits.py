"""Single units' data with their fits: curves along an axis, or bars for pairs of stimuli."""

from collections.abc import Mapping
from itertools import count

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.data.designs import locations
from analysis.data.means import describe
from analysis.data.responses import distinct
from analysis.fit.curves import between
from analysis.fit.fitter import Fit
from analysis.plots import style
from analysis.plots.fit_panels import FITTED, panels, scatter, series, shared_legend
from analysis.stats.descriptive import Floats, mean_of_known, variance_of_known

_AXES = {
    "direction": "Direction (deg)",
    "orientation": "Orientation (deg)",
    "contrast": "Contrast",
    "contrast1": "Contrast of grating 1",
    "speed": "Speed",
    "size": "Size",
    "time": "Time from stimulus onset (s)",
}
_PERIODS = {"direction": 360, "orientation": 180}
_MOST_DISPLAYS = 40


def as_bars(fit: Fit) -> bool:
    """Whether its units are drawn as bars, each of which takes a figure's whole width."""
    if fit.model.design.axis or "attend" not in fit.data.conditions:
        return False
    stimuli = fit.data.conditions.drop(columns="attend")
    return "stim1" in stimuli and len(stimuli.drop_duplicates()) <= _MOST_DISPLAYS


def unit_by_unit(fit: Fit, titles: Mapping[int, str], first_angle: float | None = None) -> Figure:
    """A panel for each titled unit: means with their SEM, and the fit.

    Angles run from `first_angle`, so that they are the ones that the user's table has.
    """
    axis = fit.model.design.axis
    if as_bars(fit):
        figure, grid = style.grid(len(titles), 1, (10, 2.3 * len(titles) + 0.8))
        figure.supylabel(style.RATE, fontsize=10)
        axes = list(grid.flat)
        label = "Stimulus at each location, the first on top"
    else:
        figure, axes = panels(len(titles))
        label = _AXES.get(axis, axis) if axis else FITTED
    for ax, (unit, title) in zip(axes, titles.items(), strict=True):
        if axis:
            _curves(ax, fit, unit, axis, first_angle)
        elif as_bars(fit):
            _bars(ax, fit, unit)
        else:
            scatter(ax, fit, np.array([unit]), errors=True)
        style.title(ax, title.replace("\n", ": ") if as_bars(fit) else title, size=9)
    figure.supxlabel(label, fontsize=10)
    shared_legend(figure, axes, _liveliest(fit)[1] if axis == "time" else None)
    return figure


def _curves(ax: Axes, fit: Fit, unit: int, axis: str, first_angle: float | None) -> None:
    conditions, period = fit.data.conditions, _PERIODS.get(axis)
    x = conditions[axis].to_numpy(dtype=float)
    if period and first_angle is not None:
        x = np.round(x - first_angle, 6) % period + first_angle
    blank, known = np.isnan(x), ~np.isnan(fit.data.mean[unit])
    levels = np.unique(x[known & ~blank])
    if not len(levels):
        return
    others = (
        conditions.loc[_liveliest(fit)[0], ["attend"]]
        if axis == "time"
        else conditions.drop(columns=axis)
    )
    dense = between(fit, unit, _scale(ax, axis, levels))
    for label, colour, marker, every in series(others):
        rows = every[(known & ~blank)[every]]
        rows = rows[np.argsort(x[rows])]
        y, sem = fit.data.mean[unit, rows], fit.data.sem[unit, rows]
        ax.vlines(x[rows], y - sem, y + sem, color=colour, linewidth=0.7)
        face = "white" if marker == "s" else colour
        ax.plot(x[rows], y, marker, color=colour, mfc=face, ms=3, label=label)
        line = x[rows], fit.predicted[unit, rows]
        if dense is not None and len(rows):
            own = dense[(dense[others.columns] == others.loc[every[0]]).all(axis="columns")]
            line = own[axis].to_numpy(), own["rate"].to_numpy()
        ax.plot(*line, "--" if marker == "s" else "-", color=colour, linewidth=1.2)
    if others.shape[1] == 0 and (known & blank).any():
        rate = fit.data.mean[unit, known & blank][0]
        ax.axhline(rate, linestyle=":", label="blank", **style.GUIDE)
    ax.set_ylim(bottom=0)


def _scale(ax: Axes, axis: str, levels: Floats) -> Floats:
    """Set the horizontal axis up, and give the values at which to draw a curve along it."""
    if axis in _PERIODS or axis == "time" or levels[-1] <= 0:
        if axis in _PERIODS:
            ticks = levels[:: -(-len(levels) // 4)]
            ax.set_xticks(ticks, [f"{tick:.4g}" for tick in ticks])
        return np.linspace(levels[0], levels[-1], 181)
    above = levels[levels > 0]
    ax.set_xscale("symlog", linthresh=above[0], linscale=0.4)
    ticks = np.r_[levels[levels == 0], above[:: -len(above) // 4][::-1]]
    ax.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
    ax.minorticks_off()
    return np.append(np.linspace(levels[0], above[0], 12), np.geomspace(above[0], above[-1], 120))


def _bars(ax: Axes, fit: Fit, unit: int) -> None:
    conditions = fit.data.conditions
    stimuli = conditions.drop(columns="attend")
    shown = (stimuli.filter(like="contrast") > 0).sum(axis="columns")
    place, displays = distinct(stimuli.assign(shown=shown)[["shown", *stimuli.columns]], sort=True)
    states = sorted(series(conditions[["attend"]]), key=lambda state: "away" not in state[0])
    width = 0.8 / len(states)
    for k, (label, colour, _, rows) in enumerate(states):
        x, y, sem = (
            place[rows] - 0.4 + (k + 0.5) * width,
            fit.data.mean[unit, rows],
            fit.data.sem[unit, rows],
        )
        ax.bar(x, y, width, color=colour, alpha=0.55, label=label)
        ax.vlines(x, y - sem, y + sem, color=colour, linewidth=0.9)
        ax.plot(
            x, fit.predicted[unit, rows], "D", color="black", mfc="white", ms=3.5, label="fitted"
        )
    ax.set_xticks(
        range(len(displays)),
        _names(displays),
        fontsize=7.5 if len(displays) <= 18 else 6,
        parse_math=False,
    )
    ax.set(xlim=(-0.6, len(displays) - 0.4), ylim=(0, None))


def _names(displays: pd.DataFrame) -> list[str]:
    """A line for each location. Names are cut short where that leaves them distinct."""
    places = locations(displays.columns)
    names = set(displays[[f"stim{k}" for k in places]].to_numpy().ravel())
    cut = next(
        n
        for n in count(9 if len(displays) <= 18 else 4)
        if len({x[: n - 1] for x in names}) == len(names)
    )
    graded = not displays.filter(like="contrast").isin([0, 1]).all(axis=None)

    def line(name: str, contrast: float) -> str:
        return (name if len(name) <= cut else f"{name[: cut - 1]}.") + (
            f"\n{100 * contrast:.3g}%" if contrast else "\n"
        ) * graded

    rows = displays.to_dict("records")
    return ["\n".join(line(row[f"stim{k}"], row[f"contrast{k}"]) for k in places) for row in rows]


def _liveliest(fit: Fit) -> tuple[np.ndarray, str]:
    """The PSTHs of the stimuli under which attention moves the mean response most."""
    frame = fit.data.conditions.assign(rate=mean_of_known(fit.data.mean.T))
    stimuli = [name for name in frame.columns if name.startswith(("stim", "contrast"))]

    def spread(rows: pd.DataFrame) -> float:
        return float(variance_of_known(rows.groupby("attend")["rate"].mean().to_numpy()))

    rows = max((rows for _, rows in frame.groupby(stimuli)), key=spread)
    return rows.index.to_numpy(), describe(rows[stimuli].iloc[0].to_dict())
