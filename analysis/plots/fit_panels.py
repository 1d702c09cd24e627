"""The parts that the figures of fitted models share."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from analysis.data.means import describe
from analysis.data.pairs import ATTEND
from analysis.fit.fitter import Fit
from analysis.plots import style

_OTHER_COLOURS = (style.DATA, style.PUBLISHED, "#E69F00", "#56B4E9", "#666666")
FITTED = "Fitted rate (spikes/s)"


def panels(count: int) -> tuple[Figure, list[Axes]]:
    """Rows of up to four panels, whose vertical axis is the measured rate."""
    columns = min(count, 4)
    rows = -(-count // columns)
    figure, axes = style.grid(rows, columns, (max(2.5 * columns, 7), 2.4 * rows + 0.9))
    for ax in axes.flat[count:]:
        ax.remove()
    figure.supylabel("Measured rate (spikes/s)", fontsize=10)
    return figure, list(axes.flat[:count])


def series(conditions: pd.DataFrame) -> list[tuple[str, str, str, np.ndarray]]:
    """A label, colour, marker and rows for each combination of levels."""
    if conditions.shape[1] == 0:
        return [("", style.DATA, "o", conditions.index.to_numpy())]
    groups, found = conditions.groupby(list(conditions.columns)), []
    graded = map(to_hex, colormaps["viridis"](np.linspace(0, 0.9, len(groups))))
    others = graded if "contrast2" in conditions else cycle(_OTHER_COLOURS)
    for _, rows in groups:
        levels = rows.iloc[0].to_dict()
        known = levels.get("attend") in ATTEND
        colour = style.ATTENTION_COLOURS[ATTEND.index(levels["attend"])] if known else next(others)
        found.append(
            (
                describe(levels) or f"contrast2={levels.get('contrast2', 0):g}",
                colour,
                "s" if levels.get("surround") else "o",
                rows.index.to_numpy(),
            )
        )
    return found


def scatter(ax: Axes, fit: Fit, units: np.ndarray, errors: bool) -> None:
    """These units' measured against their fitted rates, coloured by attention."""
    for label, colour, _, rows in series(fit.data.conditions.filter(["attend"])):
        x, y, sem = (
            v[np.ix_(units, rows)].ravel() for v in (fit.predicted, fit.data.mean, fit.data.sem)
        )
        if errors:
            ax.vlines(x, y - sem, y + sem, color=colour, linewidth=0.7)
        size = 3.5 if len(x) < 300 else 1.5
        ax.plot(x, y, "o", color=colour, ms=size, mew=0, alpha=0.7, label=label)
    ax.axline((0, 0), slope=1, zorder=0, **style.GUIDE)


def shared_legend(figure: Figure, axes: Sequence[Axes], heading: str | None = None) -> None:
    """One legend above the figure, for whatever any panel has labelled."""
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
            ncols=int(np.clip(13 * figure.get_figwidth() // (max(map(len, entries)) + 8), 1, 4)),
            frameon=False,
            title=heading,
            fontsize=9,
        )
        for handle in legend.legend_handles:
            if isinstance(handle, Line2D) and handle.get_marker() == "o":
                handle.set(markersize=5, alpha=1)
        for text in (*legend.get_texts(), legend.get_title()):
            text.set(parse_math=False)
