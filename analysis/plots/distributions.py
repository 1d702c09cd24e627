"""Distributions over units, beside published medians and quartiles."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from analysis.plots import style
from analysis.stats.descriptive import Floats, quartiles


@dataclass(frozen=True)
class Distribution:
    """One measure: its value for each unit, and the published median and quartiles."""

    title: str
    label: str
    values: Floats
    published: tuple[float, float, float]


def distributions(comparisons: Sequence[Distribution], ours: str, theirs: str) -> Figure:
    """Histograms in rows of three, each under two bars: the median and IQR of either source."""
    rows = -(-len(comparisons) // 3)
    figure, axes = style.grid(rows, 3, (10, 2.2 * rows + 0.3))
    for ax, comparison in zip(axes.flat, comparisons, strict=False):
        _histogram(ax, comparison)
    for ax in axes.flat[len(comparisons) :]:
        ax.set_visible(False)
    for ax in axes[:, 0]:
        ax.set_ylabel("Units")
    handles = [Line2D([], [], color=c, marker="o", lw=3) for c in (style.DATA, style.PUBLISHED)]
    labels = [f"{source}: median and IQR" for source in (ours, theirs)]
    figure.legend(handles, labels, loc="outside upper center", ncols=2, frameon=False)
    return figure


def beside_several(
    values: Floats, label: str, ours: str, theirs: Mapping[str, tuple[float, float, float]]
) -> Figure:
    """One histogram, under its own median and IQR and those of several other sources."""
    figure, axes = style.grid(2, 1, (7, 3.6), sharex=True, height_ratios=[1, 1.3])
    bars, histogram = axes[:, 0]
    low, median, high = quartiles(values)
    rows = {**theirs, ours: (median, low, high)}
    for y, (name, (middle, left, right)) in enumerate(rows.items()):
        colour = style.DATA if name == ours else style.PUBLISHED
        bars.plot([left, right], [y, y], color=colour, lw=3, solid_capstyle="butt")
        bars.plot(middle, y, "o", color=colour, markersize=8, markeredgecolor="white")
    bars.set_yticks(range(len(rows)), list(rows))
    bars.set_ylim(len(rows) - 0.4, -0.6)
    style.title(bars, "Median and IQR over units")
    histogram.hist(np.clip(values[np.isfinite(values)], 0, 5), 24, color=style.DATA, alpha=0.5)
    histogram.set(xlabel=label, ylabel="Units")
    return figure


def _histogram(ax: Axes, comparison: Distribution) -> None:
    values = comparison.values[np.isfinite(comparison.values)]
    low, median, high = quartiles(comparison.values)
    top = 1.0
    if len(values):
        # Far outliers join the end bins, so that they are counted but do not flatten the rest.
        first, _, third = quartiles(values)
        reach = 4 * (third - first)
        shown = np.clip(values, first - reach, third + reach)
        ends = [*comparison.published, shown.min(), shown.max()]
        counts, edges = np.histogram(shown, 22, (min(ends), max(ends)))
        ax.stairs(counts, edges, fill=True, color=style.DATA, alpha=0.4)
        top = float(counts.max())
    for height, colour, (middle, left, right) in (
        (1.12, style.DATA, (median, low, high)),
        (1.28, style.PUBLISHED, comparison.published),
    ):
        ax.plot([left, right], [height * top] * 2, color=colour, lw=3, solid_capstyle="butt")
        ax.plot(middle, height * top, "o", color=colour, markersize=7, markeredgecolor="white")
    ax.set_ylim(0, 1.4 * top)
    ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    ax.set_xlabel(comparison.label, fontsize=9)
    style.title(ax, comparison.title)
