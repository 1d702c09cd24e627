"""Figures 2, 3, 5 and 6, from the units and from the equation."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.errors import DataError
from analysis.plots import style
from analysis.stats.descriptive import Floats, mean_of_known
from experiments.core.result import plot
from . import mapping
from .indices import PARTS
from .published import DIRECTIONS, SURFACE_CONTRASTS
from .results import ContrastResult

_CURVES = {
    "attention": {"1": ("attend preferred", 1, "o"), "2": ("attend null", 2, "o")},
    "interaction": {"1": ("preferred at twice", 0, "o"), "2": ("preferred at half", 0, "s")},
}
_BAR_CUES = (0, 1, 0, 1, 0, 1, 2)


@plot(
    "Contrast responses (figure 5)",
    "Points are the measured means with their SEMs. Lines are one four-parameter equation, "
    "fitted to both rows together. Below, attention is away, and the preferred stimulus has "
    "twice or half the null's contrast.",
)
def contrast_responses(result: ContrastResult) -> Figure:
    """Figure 5: the units at the quartiles of the attention index, and the mean of all."""
    order = np.argsort(np.nan_to_num(result.curves["attention"].index))
    weak, strong = order[len(order) // 4], order[3 * len(order) // 4]
    units = result.session.units
    chosen = {
        f"{units[strong]}: upper quartile": [strong],
        f"{units[weak]}: lower quartile": [weak],
        f"Mean of {len(units)} units": list(order),
    }
    figure, axes = style.grid(2, 3, (10, 6))
    for row, part in zip(axes, PARTS, strict=True):
        data, model = result.curves[part].fit.data, result.modelled[part].fit.data
        for ax, (name, rows) in zip(row, chosen.items(), strict=True):
            for curve, (label, cue, marker) in _CURVES[part].items():
                at = (data.conditions["curve"] == curve).to_numpy()
                x, colour = 100 * data.conditions["contrast"][at], style.ATTENTION_COLOURS[cue]
                error = data.sem[rows[0], at] if len(rows) == 1 else None
                face = "white" if marker == "s" else colour
                y = mean_of_known(data.mean[rows][:, at].T)
                ax.errorbar(x, y, error, fmt=marker, color=colour, mfc=face, ms=5, label=label)
                line = "--" if marker == "s" else "-"
                ax.plot(x, mean_of_known(model.mean[rows][:, at].T), line, color=colour, lw=1.2)
            shown = sorted(set(data.conditions["contrast"]))
            style.contrast_axis(ax, shown, "Contrast of the null stimulus (%)")
            ax.tick_params(axis="x", labelsize=7.5)
            ax.set_ylim(bottom=0)
            style.title(ax, name)
        row[0].set_ylabel(f"{part.capitalize()} part\n{style.RATE}")
        style.legend(row[0], loc="upper left")
    return figure


@plot(
    "Attention against stimulus interaction (figure 6)",
    "A point for each unit, with 95% intervals from a bootstrap. The regression is "
    "weighted by both intervals.",
)
def indices(result: ContrastResult) -> Figure:
    """Figure 6, for the circuit and for the equations fitted to its units."""
    if result.recorded and any(np.isnan(result.curves[part].index).all() for part in PARTS):
        raise DataError("this figure needs both parts of the task")
    figure, axes = style.grid(1, 2, (10, 4.6), sharex=True, sharey=True)
    measures, card = result.tables["measures"], result.card
    x, y = measures["interaction_index"], measures["attention_index"]
    faint = {"colors": style.DATA, "alpha": 0.3, "linewidth": 0.8}
    axes[0, 0].hlines(
        y, measures["interaction_index_low"], measures["interaction_index_high"], **faint
    )
    axes[0, 0].vlines(x, measures["attention_index_low"], measures["attention_index_high"], **faint)
    points = {
        "simulated": (result.subject.capitalize(), x, y),
        "rate_model": ("Fitted equation", *(result.modelled[part].index for part in PARTS[::-1])),
    }
    ends = np.array([-0.1, 0.1]) + np.clip(np.nanquantile([*x, *y, 0], [0, 1]), -1, 1)
    for ax, (source, (name, across, up)) in zip(axes[0], points.items(), strict=True):
        value = card[source]
        ax.axhline(0, **style.GUIDE)
        ax.axvline(0, **style.GUIDE)
        ax.plot(across, up, "o", color=style.DATA, markersize=4)
        ax.plot(ends, value["intercept"] + value["regression_slope"] * ends, color="black", lw=1)
        ax.set(xlabel="Stimulus interaction index", xlim=ends, ylim=ends)
        statistics = f"r = {value['index_correlation']:z.2f}, intercept {value['intercept']:z.3f}"
        style.title(ax, f"{name}: {statistics}".replace("nan", "unknown"))
    axes[0, 0].set_ylabel("Attention index")
    published = card["published"]
    note = f"Monkey: r = {published['index_correlation']:g}, intercept {published['intercept']:g}"
    axes[0, 0].text(
        0.98, 0.03, note, ha="right", color=style.PUBLISHED, transform=axes[0, 0].transAxes
    )
    return figure


@plot(
    "Summation of two preferred stimuli (figure 2)",
    "In MT the contours are convex below 30% contrast, where they bow away from the origin, "
    "and concave above 40%. The equation's surface is the mean of 100 model cells.",
)
def summation(result: ContrastResult) -> Figure:
    """Figure 2: the response to two preferred stimuli of independent contrast."""
    figure, axes = style.grid(1, 2, (10, 4.5), sharey=True)
    contrast = 100 * np.array(SURFACE_CONTRASTS)
    sources = {
        result.subject.capitalize(): _maps(result),
        "Equation, with the paper's parameters": mapping.of_equation(),
    }
    for ax, (name, maps) in zip(axes[0], sources.items(), strict=True):
        filled = ax.contourf(
            contrast, contrast, maps.surface.T, np.linspace(0, 1, 11), cmap="viridis"
        )
        ax.set(xlabel="Contrast at location 1 (%)", aspect="equal")
        style.title(ax, name)
    axes[0, 0].set_ylabel("Contrast at location 2 (%)")
    figure.colorbar(filled, ax=axes[0, 1], label="Mean response, relative to each unit's peak")
    return figure


@plot(
    "Tuning and single stimuli (figure 3)",
    "Above, one stimulus at location 1. Below, the same responses beside those to the pair. "
    "The task never shows the pair at equal contrast with attention away.",
)
def tuning(result: ContrastResult) -> Figure:
    """Figure 3: attention on one stimulus across directions, and on single and paired stimuli."""
    figure, axes = style.grid(2, 2, (10, 6), sharey="row")
    sources = {
        f"{result.subject.capitalize()}, mean of all units": (
            _maps(result),
            _measured_bars(result),
        ),
        "Equation, with the paper's parameters": (
            mapping.of_equation(),
            mapping.bars_of_equation(),
        ),
    }
    for (top, bottom), (name, (maps, bars)) in zip(axes.T, sources.items(), strict=True):
        for curve, colour in zip(maps.tuning.mean(axis=0), style.ATTENTION_COLOURS, strict=False):
            top.plot(DIRECTIONS, curve, "o-", color=colour, markersize=4)
        top.set(xlabel="Direction (deg)", xticks=range(-180, 181, 90))
        style.title(top, name)
        _bars(bottom, bars)
    for ax in axes[:, 0]:
        ax.set(ylabel=style.RATE, ylim=(0, None))
    style.attention_legend(figure)
    return figure


def _maps(result: ContrastResult) -> mapping.MappedResponses:
    if result.maps is None:
        raise DataError("this figure needs the mapping runs, which the session lacks")
    return result.maps


def _measured_bars(result: ContrastResult) -> Floats:
    """The task has no unattended pair of equal contrast."""
    curves, data = _maps(result).tuning.mean(axis=0), result.fit.data
    pair = data.mean[:, data.index(attend=["1", "2"], contrast1=1, contrast2=1)].mean(axis=0)
    preferred, null = (curves[:, DIRECTIONS.index(angle)] for angle in (0, 180))
    return np.array([*preferred, *null, np.nan, *pair])


def _bars(ax: Axes, rates: Floats) -> None:
    at = [0, 1, 2.6, 3.6, 5.2, 6.2, 7.2]
    ax.bar(at, rates, 0.9, color=[style.ATTENTION_COLOURS[cue] for cue in _BAR_CUES])
    ax.set_xticks([0.5, 3.1, 6.2], ["Preferred at 1", "Null at 1", "Preferred at 1, null at 2"])


PLOTS = (contrast_responses, indices, summation, tuning)
