"""Table 2 as bars, and figures 6 to 8: the models in the paper's reading."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from analysis.errors import DataError
from analysis.fit.fitter import Fit
from analysis.models import sanayei_choice
from analysis.plots import style
from analysis.stats.descriptive import mean_of_known, ratio
from experiments.core.result import plot
from . import published
from .figures import DOTS, curve_legend, mean_curves
from .results import SurroundResult
from .statistics import index_of, narrow
from .tuning import curves_of

_SITE_COLOURS = (style.DATA, "#E69F00", "#56B4E9", "#666666")


def _fitted(result: SurroundResult) -> Mapping[str, Fit]:
    if not result.narrow:
        raise DataError("the models could not be fitted")
    return result.narrow


@plot(
    "Which model wins (table 2)",
    "A circuit's site is known, so its bars show what the paper's analysis makes of each. The "
    "tables say how often it is right about cells that its own equations made.",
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


@plot(
    "Akaike weights of the rival models (figure 6)",
    "A point for each unit, among the six narrow-field models. Crosses are means. Many points "
    "coincide in the corners, so the bars count them.",
)
def akaike_weights(result: SurroundResult) -> Figure:
    """Figure 6: the monkeys' best model against two others."""
    weights = dict(
        zip(published.TABLE_2, sanayei_choice.weights(_fitted(result), "aic").T, strict=True)
    )
    figure, axes = style.grid(1, 3, (10, 3.7), sharex=True)
    counts = axes[0, 2]
    shown = ("additive-unnormalized", "additive-free", "multiplicative-unnormalized")
    known = [weights[name][~np.isnan(weights[name])] for name in shown]
    counts.hist(known, np.linspace(0, 1, 6), color=_SITE_COLOURS[:3], label=shown)
    counts.set(xlabel="Weight", ylabel="Units", ylim=(0, 1.35 * counts.get_ylim()[1]))
    style.legend(counts, loc="upper right")
    for ax, rival in zip(axes[0, :2], shown[1:], strict=True):
        pair = (shown[0], rival)
        ax.plot(*(weights[name] for name in pair), **DOTS)
        ax.plot(
            *(mean_of_known(weights[k]) for k in pair),
            "P",
            color="black",
            ms=11,
            label=result.subject,
        )
        ax.plot(
            *(published.TABLE_2[k][0] for k in pair),
            "P",
            color=style.PUBLISHED,
            ms=11,
            label="monkeys",
        )
        ax.set(
            xlabel=f"Weight of {pair[0]}",
            ylabel=f"Weight of {rival}",
            xlim=(-0.03, 1.03),
            ylim=(-0.03, 1.03),
        )
        style.legend(ax, loc="upper right", fontsize=9)
    return figure


@plot(
    "Measured and predicted tuning (figure 7)",
    "The three curves that the two unnormalized models predict, with the lines of figure 2B.",
)
def predictions(result: SurroundResult) -> Figure:
    """Figure 7: the population's curves, and those of the two unnormalized models."""
    fits = {
        kind: _fitted(result)[narrow(f"{kind}-unnormalized")]
        for kind in ("multiplicative", "additive")
    }
    data, explained = fits["additive"].data, result.card["simulated"]
    panels = {"Measured": data.mean} | {
        f"{kind.capitalize()}: {explained[f'{kind}_explained']:.1%} explained": one.predicted
        for kind, one in fits.items()
    }
    figure, axes = style.grid(1, 3, (10, 3.7), sharey=True)
    for ax, (title, rates) in zip(axes[0], panels.items(), strict=True):
        curves = {name: curve for name, curve in curves_of(data, rates).items() if name != "away"}
        mean_curves(ax, curves, result.tuning[result.site])
        ax.set(xlabel="Orientation from preferred (deg)", xticks=range(-90, 91, 45))
        style.title(ax, title)
    axes[0, 0].set(ylabel=style.RATE, ylim=(0, None))
    curve_legend(figure, ax, 3)
    return figure


@plot(
    "Fitted parameters against the measured indices (figure 8)",
    "A point for each unit. The table of tests has each correlation.",
)
def parameters(result: SurroundResult) -> Figure:
    """Figure 8: alpha and beta against the indices of attention and of the surround."""
    fits, own = _fitted(result), result.tuning[result.site]
    figure, axes = style.grid(3, 4, (10, 7.2))
    for ax in axes[0, 2:]:
        ax.set_visible(False)
    for ax, (model, name, cause) in zip(
        [*axes[0, :2], *axes[1:].flat], published.FIGURE_8, strict=True
    ):
        ax.plot(index_of(own, cause), fits[narrow(model)].column(name), **DOTS)
        ax.set(xlabel=f"{cause.capitalize()} index", ylabel=name)
        style.title(ax, model, 9)
    return figure


PLOTS = (model_choice, akaike_weights, predictions, parameters)
