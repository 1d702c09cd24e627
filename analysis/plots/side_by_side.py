"""Several sources' values of each measure, one under another."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from analysis.plots import style
from analysis.stats.descriptive import Floats

_ACROSS = 4
_ASSUMED: dict[str, Any] = {"color": "#777777", "lw": 1.2, "linestyle": ":"}


@dataclass(frozen=True)
class Spread:
    """A value, the two ends of its bar, and each unit's own value. NaN is none, or an open end."""

    value: float
    low: float
    high: float
    units: Floats
    #: Whether the bar is only a range that the project finds plausible.
    assumed: bool = False


def side_by_side(
    measures: Mapping[str, Mapping[str, Spread]], colours: Mapping[str, str]
) -> Figure:
    """A panel for each labelled measure, with a row for each source that `colours` names."""
    across = min(len(measures), _ACROSS)
    rows = -(-len(measures) // across)
    figure, axes = style.grid(rows, across, (1.2 + 2.2 * across, 1.4 * rows + 0.4), sharey=True)
    for ax, (title, sources) in zip(axes.flat, measures.items(), strict=False):
        left, right = _limits(sources)
        for y, (name, colour) in enumerate(colours.items()):
            own = sources[name]
            units = np.clip(
                own.units[~np.isnan(own.units)], *np.interp([0.01, 0.99], [0, 1], [left, right])
            )
            spread = y + 0.27 * np.sin(np.arange(len(units)) * 2.4)
            ax.plot(units, spread, "o", color=colour, ms=2.5, alpha=0.35, mew=0)
            if not np.isnan([own.low, own.high]).all():
                ends = np.clip(
                    [np.nan_to_num(own.low, nan=left), np.nan_to_num(own.high, nan=right)],
                    left,
                    right,
                )
                look: dict[str, Any] = _ASSUMED if own.assumed else {"color": colour, "lw": 3}
                ax.plot(ends, [y, y], solid_capstyle="butt", **look)
            ax.plot(np.clip(own.value, left, right), y, "o", color=colour, ms=7, mec="white")
        ax.set_xlim(left, right)
        ax.locator_params(axis="x", nbins=4)
        ax.tick_params(labelsize=8)
        style.title(ax, textwrap.fill(title, 36, max_lines=2), size=8)
    axes[0, 0].set_yticks(range(len(colours)), list(colours))
    axes[0, 0].set_ylim(len(colours) - 0.4, -0.6)
    for ax in axes.flat[len(measures) :]:
        ax.set_visible(False)
    if any(own.assumed for sources in measures.values() for own in sources.values()):
        label = "normcircuit's own range, not a published one"
        figure.legend(
            [Line2D([], [], **_ASSUMED)],
            [label],
            loc="outside upper right",
            frameon=False,
            fontsize=8,
        )
    return figure


def _limits(sources: Mapping[str, Spread]) -> tuple[float, float]:
    """Wide enough for every bar, and for the units unless they lie far out."""
    bars = np.array([[own.value, own.low, own.high] for own in sources.values()])
    bars = bars[np.isfinite(bars)] if np.isfinite(bars).any() else np.zeros(1)
    width = np.ptp(bars) or abs(bars[0]) or 1
    every = np.concatenate([bars, *(own.units for own in sources.values())])
    low, high = max(np.nanmin(every), bars.min() - width), min(np.nanmax(every), bars.max() + width)
    return float(low - 0.1 * width), float(high + 0.1 * width)
