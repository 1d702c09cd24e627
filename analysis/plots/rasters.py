"""Spike rasters: of one unit over repeats, and of every cell over a stretch of the session."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from analysis.data import Session, Window
from analysis.data.pairs import ATTEND
from analysis.plots import style

_PAIRS = (("preferred", "blank"), ("blank", "null"), ("preferred", "null"))
_LETTERS = {"preferred": "P", "intermediate": "I", "null": "N"}


def duration(shown: pd.DataFrame) -> float:
    """The seconds for which the median stimulus was shown; 0 if the table does not say."""
    lengths = (shown.get("offset", shown["onset"]) - shown["onset"]).dropna()
    return float(np.median(lengths)) if len(lengths) else 0.0


def unit_raster(session: Session, unit: str, span: Window) -> Figure:
    """One unit's response to preferred, to null and to both, grouped by attention."""
    figure, axes = style.grid(1, len(_PAIRS), (10, 4.2), sharex=True, sharey=True)
    for ax, (first, second) in zip(axes[0], _PAIRS, strict=True):
        shown = session.usable
        shown = shown.iloc[next(session.held_around([unit], shown, (0, 0)))]
        shown = shown[(shown["stim1"] == first) & (shown["stim2"] == second)]
        ax.axvspan(0, 1000 * duration(shown), color=style.FAINT, alpha=0.6, linewidth=0)
        row = 1
        for attend, colour in zip(ATTEND, style.ATTENTION_COLOURS, strict=True):
            onsets = shown.loc[shown["attend"] == attend, "onset"]
            event, lag = session.align(unit, onsets, *span)
            marks(ax, 1000 * lag * session.resolution, row + event, colour)
            row += len(onsets)
        ax.set(xlim=np.multiply(span, 1000), ylim=(max(row, 2), 0), xlabel=style.TIME)
        style.title(ax, f"Location 1: {first}, location 2: {second}")
    axes[0, 0].set_ylabel("Presentation")
    style.attention_legend(figure, f"Unit {unit}")
    return figure


def session_raster(session: Session, groups: Mapping[str, Sequence[str]], span: Window) -> Figure:
    """The stimuli from ``span[0]`` to ``span[1]`` seconds, above each group of cells' spikes."""
    heights = [1.1, *(max(len(cells) / 32, 0.6) for cells in groups.values())]
    figure, axes = style.grid(
        len(heights), 1, (10, max(6.6, 0.65 * sum(heights))), sharex=True, height_ratios=heights
    )
    shown = session.presentations[session.presentations["onset"].between(*span, inclusive="left")]
    draw_stimuli(axes[0, 0], shown)
    for ax, (name, cells) in zip(axes[1:, 0], groups.items(), strict=True):
        draw_cells(ax, session, name, cells, span)
    axes[-1, 0].set(xlim=span, xlabel="Time in the session (s)")
    style.attention_legend(figure)
    return figure


def shaded_raster(session: Session, groups: Mapping[str, Sequence[str]], span: Window) -> Figure:
    """Each group of cells' spikes, on bands that mark the presentations of any design."""
    heights = [np.clip(len(cells) / 32, 0.8, 3) for cells in groups.values()]
    figure, axes = style.grid(
        len(heights), 1, (10, max(5.5, 0.7 * sum(heights))), sharex=True, height_ratios=heights
    )
    shown = session.presentations
    shown = shown if "offset" in shown else shown.assign(offset=shown["onset"] + 0.01)
    shown = shown[(shown["offset"] > span[0]) & (shown["onset"] < span[1])]
    colours = dict(zip(ATTEND, style.ATTENTION_COLOURS, strict=True))
    for ax, (name, cells) in zip(axes[:, 0], groups.items(), strict=True):
        for row in shown.to_dict("records"):
            colour = colours.get(row.get("attend", ""), style.DATA)
            ax.axvspan(row["onset"], row["offset"], color=colour, alpha=0.15, linewidth=0)
        draw_cells(ax, session, name, cells, span)
    axes[-1, 0].set(xlim=span, xlabel="Time in the session (s)")
    if "attend" in shown:
        style.attention_legend(figure)
    return figure


def draw_cells(ax: Axes, session: Session, name: str, cells: Sequence[str], span: Window) -> None:
    """A row of spikes for each cell, on the session's clock."""
    trains = [session.align(cell, [0.0], *span)[1] for cell in cells]
    rows = np.repeat(np.arange(1, len(cells) + 1), [len(train) for train in trains])
    marks(ax, np.concatenate(trains) * session.resolution, rows, "#333333", width=0.5)
    ax.set(ylim=(len(cells) + 0.5, 0.5), ylabel=name)


def draw_stimuli(ax: Axes, shown: pd.DataFrame) -> None:
    """A row of Gabors for each of the speed-change task's three places."""
    columns = {"1": "stim1", "2": "stim2", "away": "stim_away"}
    for row in shown.to_dict("records"):
        colour = style.ATTENTION_COLOURS[ATTEND.index(row["attend"])]
        middle, width = (row["onset"] + row["offset"]) / 2, row["offset"] - row["onset"]
        for y, (place, column) in enumerate(columns.items()):
            if row[column] == "blank":
                continue
            changed = place in row["distractor"].split() or (
                row["target"] and place == row["attend"]
            )
            ax.barh(y, width, 0.8, row["onset"], color=colour, alpha=0.3 if row["excluded"] else 1)
            label = _LETTERS[row[column]] + ("*" if changed else "")
            ink = "black" if row["excluded"] else "white"
            ax.text(middle, y, label, ha="center", va="center", fontsize=9, color=ink, clip_on=True)
    ax.set_yticks(range(3), ["Location 1", "Location 2", "Far location"])
    ax.set_ylim(2.6, -0.6)


def marks(ax: Axes, x: ArrayLike, y: ArrayLike, colour: str, width: float = 0.9) -> None:
    """A tick for each spike. One broken line draws far faster than a line for each."""
    xs = np.add.outer(x, [0, 0, np.nan]).ravel()
    ys = np.add.outer(y, [-0.45, 0.45, np.nan]).ravel()
    ax.plot(xs, ys, color=colour, linewidth=width, solid_capstyle="butt")
