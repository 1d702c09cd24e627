"""Figures 4, 5 and 7 to 9, from the units and from the input gain model."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from analysis.errors import DataError
from analysis.plots import style
from analysis.stats.descriptive import quartiles
from experiments.core.result import plot
from experiments.studies.shared import normalization_index
from . import published
from .results import SummationResult
from .surfaces import Surfaces

_TICKS = ["none", "pref.", "inter.", "null"]
_CUES = ("attend away", "attend the stronger", "attend the weaker")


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


def _surface(ax: Axes, cell: Surfaces, cue: int, top: float) -> AxesImage:
    grid = np.full((4, 4), np.nan)
    grid[1:, 1:] = cell.pair[0, cue].T
    if cue != 2:
        grid[0, 1:] = cell.single[0, int(cue == 1), 0]
    if cue != 1:
        grid[1:, 0] = cell.single[0, int(cue == 2), 1]
    for (y, x), rate in np.ndenumerate(grid):
        if np.isfinite(rate):
            ink = "black" if rate > 0.6 * top else "white"
            ax.text(x, y, f"{rate:.2f}", ha="center", va="center", color=ink, fontsize=9)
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


@plot(
    "The ten models (figures 7 and 8)",
    "A point for each reliable unit, and a bar at the median. In the monkeys the first three "
    "summation models had errors above 1, and the other three below 0.6. The attention models "
    "are listed in the monkeys' order, the best first.",
)
def model_errors(result: SummationResult) -> Figure:
    """Figures 7 and 8: each model's error in each reliable unit."""
    if result.recorded and not result.reliable.any():
        raise DataError("no unit is reliable enough for the models to be compared")
    figure, axes = style.grid(1, 2, (10, 3.8), sharex=True)
    groups = {"Summation models": published.SUMMATION, "Attention models": published.ATTENTION}
    jitter = np.linspace(-0.25, 0.25, result.reliable.sum())
    for ax, (name, models) in zip(axes[0], groups.items(), strict=True):
        for y, model in enumerate(models):
            errors = result.errors(model)
            ax.plot(errors, y + jitter, "o", color=style.DATA, markersize=3, alpha=0.5)
            ax.plot([quartiles(errors)[1]] * 2, [y - 0.4, y + 0.4], color="black")
        ax.axvline(1, **style.GUIDE)
        ax.set_yticks(range(len(models)), models)
        ax.set(
            xscale="log", xlabel="Error over explainable variance", ylim=(len(models) - 0.4, -0.6)
        )
        style.title(ax, name)
    return figure


@plot(
    "Attention's gain on each input (figure 9)",
    "A spotlight lies on the vertical line, a filter on the horizontal, and an output gain on "
    "the diagonal. Gains beyond 0.1 and 10 are drawn there.",
)
def gains(result: SummationResult) -> Figure:
    """Figure 9: the input gain model's two gains, at both positions of each reliable unit."""
    if result.recorded and np.isnan(result.card["simulated"]["attended_gain"]):
        raise DataError("the gains need pairs with attention on each stimulus")
    figure, axes = style.grid(1, 1, (5.6, 4.8))
    ax, fit = axes[0, 0], result.fits["input-gain"]
    x, y = (
        np.clip([fit.column(f"{kind}_gain{k}")[result.reliable] for k in (1, 2)], 0.1, 10).ravel()
        for kind in ("unattended", "attended")
    )
    ax.axhline(1, **style.GUIDE)
    ax.axvline(1, **style.GUIDE)
    ax.plot(
        x, y, "o", color=style.DATA, markersize=3.5, alpha=0.6, label=f"{result.subject}: units"
    )
    for source, name, colour in (
        ("simulated", result.subject, "black"),
        ("published", "monkeys", style.PUBLISHED),
    ):
        point = result.card.loc[["unattended_gain", "attended_gain"], source]
        ax.plot(*point, "P", color=colour, markersize=11, label=f"{name}: average cell")
    ticks = [0.1, 0.25, 0.5, 1, 2, 4, 10]
    ax.set(
        xscale="log",
        yscale="log",
        xlabel="Gain of the other input",
        ylabel="Gain of the attended input",
    )
    ax.set_xticks(ticks, list(map(str, ticks)))
    ax.set_yticks(ticks, list(map(str, ticks)))
    ax.minorticks_off()
    style.legend(ax, loc="lower right")
    return figure


PLOTS = (surfaces, regressions, model_errors, gains, normalization_index.PLOT)
