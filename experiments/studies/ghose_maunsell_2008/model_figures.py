"""Figures 7 to 9: the models' errors, and the input gain model's gains."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.errors import DataError
from analysis.plots import style
from analysis.stats.descriptive import quartiles
from experiments.core.result import plot
from . import published, statistics
from .results import SummationResult

_TICKS = [0.1, 0.25, 0.5, 1, 2, 4, 10]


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
    f"Both positions of each reliable unit whose error is below {statistics.WELL_FITTED:g}. In A, "
    "a spotlight lies on the vertical line, and a filter on the horizontal. B and C refit the "
    "gains on other summation models; the monkeys' lay near the diagonal. Gains beyond 0.1 and "
    "10 are drawn there.",
)
def gains(result: SummationResult) -> Figure:
    """Figure 9: the two gains, and how much they depend on the summation model."""
    if result.recorded and np.isnan(result.card["simulated"]["attended_gain"]):
        raise DataError("the gains need pairs with attention on each stimulus")
    figure, axes = style.grid(1, 3, (10, 3.9))
    ax, chosen = axes[0, 0], statistics.well_fitted(result.fits, result.reliable)
    own = np.clip(statistics.gains(result.fits["input-gain"], chosen), _TICKS[0], _TICKS[-1])
    ax.axhline(1, **style.GUIDE)
    ax.axvline(1, **style.GUIDE)
    ax.plot(*own[::-1], "o", color=style.DATA, markersize=3, alpha=0.6, label="units")
    for source, name, colour in (
        ("simulated", result.subject, "black"),
        ("published", "monkeys", style.PUBLISHED),
    ):
        point = result.card.loc[["unattended_gain", "attended_gain"], source]
        ax.plot(*point, "P", color=colour, markersize=10, label=f"{name}: average cell")
    _finish(ax, "A", "Gain of the other input", "Gain of the attended input")
    for ax, panel, (name, fit) in zip(axes[0, 1:], "BC", result.others.items(), strict=True):
        ax.plot(_TICKS, _TICKS, **style.GUIDE)
        other = np.clip(statistics.gains(fit, chosen), _TICKS[0], _TICKS[-1])
        for x, y, k, label in zip(
            own, other, (1, 0), ("attended input", "other input"), strict=True
        ):
            ax.plot(
                x, y, "o", color=style.ATTENTION_COLOURS[k], markersize=3, alpha=0.5, label=label
            )
        _finish(ax, panel, "Gain, on scaled-power", f"Gain, on {name}")
    return figure


def _finish(ax: Axes, title: str, x: str, y: str) -> None:
    ax.set(xscale="log", yscale="log", xlabel=x, ylabel=y)
    ax.set_xticks(_TICKS, list(map(str, _TICKS)))
    ax.set_yticks(_TICKS, list(map(str, _TICKS)))
    ax.minorticks_off()
    style.title(ax, title)
    style.legend(ax, loc="lower right")


PLOTS = (model_errors, gains)
