"""Attention's effect along the PSTH, as measured and as fitted in sliding windows."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from analysis.data.pairs import NULL, PREFERRED
from analysis.fit.sliding import SlidingFit
from analysis.plots import style
from analysis.stats.descriptive import quartiles, ratio

#: A published median: the start and stop of its window in seconds, and its value.
Step = tuple[float, float, float]


def modulation_over_time(
    sliding: SlidingFit, labels: Mapping[str, str], published: Mapping[str, Sequence[Step]]
) -> Figure:
    """A panel for each labelled column of the sliding table, with the published medians."""
    figure, axes = style.grid(1, len(labels), (10, 3.4), sharex=True)
    for ax, (column, label) in zip(axes[0], labels.items(), strict=True):
        ax.axhline(0, **style.GUIDE)
        _band(ax, sliding, column)
        start, stop, value = np.transpose(published[column])
        ax.hlines(value, 1000 * start, 1000 * stop, style.PUBLISHED, lw=3, label="monkeys' median")
        ax.set_xlabel(style.TIME)
        style.title(ax, label)
    axes[0, 0].set_ylabel("Modulation (%)")
    handles, names = axes[0, 0].get_legend_handles_labels()
    figure.legend(handles, names, loc="outside upper center", ncols=3, frameon=False)
    return figure


def weight_over_time(sliding: SlidingFit) -> Figure:
    """The fit along the population's PSTH, the attended weight, and the goodness of fit."""
    figure, ((rate, weight, goodness),) = style.grid(1, 3, (10, 3.6), sharex=True)
    fitted = ~np.isnan(sliding.predicted[..., 0, PREFERRED, NULL])
    for attend, colour in enumerate(style.ATTENTION_COLOURS):
        for values, look in ((sliding.measured, "-"), (sliding.predicted, "o")):
            pair = ratio(values[..., attend, PREFERRED, NULL].sum(1, where=fitted), fitted.sum(1))
            rate.plot(1000 * sliding.centres, pair, look, color=colour, markersize=4, mfc="white")
    rate.set(ylabel=style.RATE, ylim=(0, None))
    style.title(rate, "Preferred at 1, null at 2:\nmeasured (lines) and fitted (circles)")

    weight.axhline(1, **style.GUIDE)
    _band(weight, sliding, "attended_weight")
    low, high = weight.get_ylim()
    weight.set(yscale="log", ylabel="Attended over unattended weight")
    ticks = [t for t in (0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 20, 50) if low <= t <= high]
    weight.set_yticks(ticks, [f"{t:g}" for t in ticks])
    weight.yaxis.set_minor_formatter(NullFormatter() if len(ticks) > 1 else ScalarFormatter())
    weight.legend(frameon=False, fontsize=9)
    style.title(weight, "Attention's weight in the equation")

    _band(goodness, sliding, "variance_explained")
    goodness.set(ylabel="Variance explained", ylim=(0, 1))
    style.title(goodness, "Goodness of fit")
    figure.supxlabel(style.TIME, fontsize=10)
    style.attention_legend(figure)
    return figure


def _band(ax: Axes, sliding: SlidingFit, column: str) -> None:
    by_window = sliding.table[column].to_numpy(dtype=float).reshape(len(sliding.centres), -1)
    found = np.array([quartiles(values) for values in by_window])
    low, median, high = np.where(np.isfinite(found), found, np.nan).T
    times = 1000 * sliding.centres
    ax.plot(times, median, color=style.DATA, linewidth=2, label="median over units")
    ax.fill_between(times, low, high, color=style.DATA, alpha=0.25, linewidth=0, label="IQR")
