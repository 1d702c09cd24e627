"""Figures 2 and 5, and table 2 as bars."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.errors import DataError
from analysis.models.tuning import wrapped_gaussian
from analysis.plots import style
from analysis.stats.descriptive import ratio, wrap
from experiments.core.result import plot
from . import published
from .recordings import RECORDED
from .report import short
from .results import SurroundResult
from .tuning import Tuning

_SITE_COLOURS = (style.DATA, "#E69F00", "#56B4E9", "#666666")


@plot(
    "Orientation tuning (figure 2)",
    "Means over all units, each aligned to its preferred orientation. The model is the "
    "narrow-field one that wins most units; it takes the unattended bar alone as given.",
)
def tuning(result: SurroundResult) -> Figure:
    """Figure 2B: the mean tuning curves of the units and of the winning model."""
    figure, axes = style.grid(1, 3, (10, 3.9), sharey=True)
    own = result.tuning[result.site]
    data = "Recordings" if result.site == RECORDED else f"Circuit: attention {result.site}"
    for ax, name, curves in (
        (axes[0, 0], data, own),
        (axes[0, 1], f"Model: {short(result.winner or 'not fitted')}", result.modelled),
    ):
        if curves:
            _mean_curves(ax, curves, own)
        style.title(ax, name)
    angle = np.linspace(-90, 90, 91)
    for k, curve in enumerate(published.CURVES):
        hwhh, amplitude, baseline = (published.TABLE_1[name][k][0] for name in published.PARAMETERS)
        rate = wrapped_gaussian(angle, 0, hwhh / np.sqrt(2 * np.log(2)), amplitude, baseline)
        axes[0, 2].plot(angle, rate, **_look(curve))
    style.title(axes[0, 2], "Monkeys: table 1's medians")
    for ax in axes[0]:
        ax.set(xlabel="Orientation from preferred (deg)", xticks=range(-90, 91, 45))
    axes[0, 0].set(ylabel=style.RATE, ylim=(0, None))
    figure.legend(
        *axes[0, 2].get_legend_handles_labels(),
        loc="outside upper center",
        ncols=4,
        frameon=False,
        fontsize=9,
    )
    return figure


@plot("The same, with attention at each site", "One circuit and one gain; lines as above.")
def sites(result: SurroundResult) -> Figure:
    """The mean tuning curves with attention at each site."""
    if result.site == RECORDED:
        raise DataError("only in a circuit can attention be moved to another site")
    figure, axes = style.grid(1, len(result.tuning), (10, 3.6), sharey=True)
    for ax, (site, curves) in zip(axes[0], result.tuning.items(), strict=True):
        _mean_curves(ax, curves, curves)
        ax.set(xlabel="Orientation from preferred (deg)", xticks=range(-90, 91, 45))
        style.title(ax, f"Attention site: {site}")
    axes[0, 0].set(ylabel=style.RATE, ylim=(0, None))
    return figure


def _mean_curves(ax: Axes, curves: Tuning, aligned_by: Tuning) -> None:
    angles = aligned_by.angles
    step = 180 / max(np.median(np.sum(~np.isnan(aligned_by.fits["away"].data.mean), axis=1)), 1)
    offset = step * np.round(wrap(angles - angles[aligned_by.best, None], 180) / step)
    for name, fit in curves.fits.items():
        rates = pd.Series(fit.data.mean.ravel()).groupby(wrap(offset, 180).round(6).ravel()).mean()
        if -90 in rates.index:  # Both ends are the one orthogonal orientation.
            rates = pd.concat([rates, rates.iloc[:1].set_axis([90.0])])
        ax.plot(rates.index, rates, marker="o", markersize=3, **_look(name))


def _look(curve: str) -> dict[str, Any]:
    surround, attend = published.CURVES[curve]
    return {
        "color": style.ATTENTION_COLOURS[attend == "1"],
        "linestyle": "--" if surround else "-",
        "label": published.LABELS[curve],
    }


@plot(
    "Attention against the surround (figure 5)",
    "Spearman's r over all units, at the preferred orientation. The two indices of a panel "
    "share one measured rate, whose noise alone pushes A and D down, and B and C up.",
)
def correlations(result: SurroundResult) -> Figure:
    """Figure 5: attention's index against the surround's."""
    figure, axes = style.grid(2, 2, (8, 6.8), sharex=True, sharey=True)
    indices, card = result.tuning[result.site].indices(), result.card
    for ax, (panel, (attention, where, r)) in zip(
        axes.flat, published.FIGURE_5.items(), strict=True
    ):
        ax.axhline(0, **style.GUIDE)
        ax.axvline(0, **style.GUIDE)
        x, y = indices[f"surround_index_{where}"], indices[f"attention_index_{attention}"]
        ax.plot(x, y, "o", color=style.DATA, markersize=3.5, alpha=0.7)
        ax.set(xlabel=f"Surround index, attend {where}", ylabel=f"Attention index, {attention}")
        ours = card["simulated"][f"correlation_{panel}"]
        style.title(ax, f"{panel.upper()}: r = {ours:z.2f} (monkeys: {r:z.2f})")
    return figure


@plot(
    "Which model wins (table 2)",
    "A circuit's site is known, so its bars show what the paper's analysis makes of each.",
)
def model_choice(result: SurroundResult) -> Figure:
    """Table 2: the share of units that each narrow-field model wins."""
    figure, axes = style.grid(1, 1, (10, 3.9))
    ax = axes[0, 0]
    won = {
        result.name(site): result.choice(site)["best_by_aic"].to_numpy() for site in result.tuning
    }
    won["monkeys"] = np.array([cells for _, cells, _ in published.TABLE_2.values()])
    colours, width = [*_SITE_COLOURS[: len(won) - 1], style.PUBLISHED], 0.8 / len(won)
    for k, ((name, counts), colour) in enumerate(zip(won.items(), colours, strict=True)):
        at = np.arange(len(counts)) - 0.4 + (k + 0.5) * width
        ax.bar(at, 100 * ratio(counts, counts.sum()), width, color=colour, label=name)
    ax.set_xticks(range(len(published.TABLE_2)), [n.replace("-", "\n") for n in published.TABLE_2])
    ax.set_ylabel("Units won by AIC (%)")
    figure.legend(loc="outside upper center", ncols=len(won), frameon=False)
    return figure


PLOTS = (tuning, sites, model_choice, correlations)
