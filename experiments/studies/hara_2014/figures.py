"""Figures 3 to 6, from the spiking sheet and from the rate model."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from analysis.plots import style
from analysis.stats.descriptive import Floats
from experiments.core.result import Plot, plot
from . import conditions, published, rate_model, sheet, thresholds
from .effects import Curves, name_of
from .results import SheetResult

_EFFECT_COLOURS = ("#E69F00", "#009E73", "#56B4E9")
_AT = conditions.RATIOS.index(published.RATIO)
_STATES = {
    "attend away": style.ATTENTION_COLOURS[0],
    "attend the grating": style.ATTENTION_COLOURS[1],
}
_TILES = (
    "Each tile has the contrast response without attention (black) and with it (orange), and bars "
    "for the share of the difference that each effect explains."
)


@plot(
    "Attention at a ratio of 1.4 (figure 4B to D)",
    "Published: response gain, contrast gain and an additive offset. Poorly tuned cells are "
    "about one SD off in both position and orientation. Each title gives the effect that "
    "explains most of the difference, and its share. Pooled spiking is not BOLD.",
)
def three_cells(result: SheetResult) -> Figure:
    """Figure 4B to D: the best-tuned cells, the poorly tuned, and the population's mean."""
    figure, axes = style.grid(2, 3, (10, 6.2))
    for (top, bottom), (cell, label) in zip(axes.T, published.CELLS.items(), strict=True):
        for ax, source, curves in (
            (top, "sheet", result.curves[cell][_AT]),
            (bottom, "rate model", rate_model.maps().at_published(cell)),
        ):
            _curves(ax, curves)
            style.title(
                ax, f"{label}, {source}:\n{name_of(curves.shares)} ({curves.shares.max():.0%})"
            )
    axes[0, 0].set_ylabel(style.RATE)
    axes[1, 0].set_ylabel("Response (model units)")
    _states_legend(figure)
    return figure


@plot(
    "Across the sheet (figure 4A)",
    "Mean curves by position and by orientation preference, each on its own scale.",
)
def sheet_cells(result: SheetResult) -> Figure:
    """Figure 4A from the sheet: mean curves by distance from the grating and by detuning."""
    units = result.whole.units
    detunings = np.unique(units["detuning"])[:4]
    grid = [
        [
            result.whole.mean(
                np.asarray((units["position"].abs() == x) & (units["detuning"] == angle))
            )[_AT]
            for x in sheet.OFFSETS
        ]
        for angle in detunings
    ]
    rows, columns = (
        [f"{angle:g} deg off" for angle in detunings],
        [f"{x:g} deg from the centre" for x in sheet.OFFSETS],
    )
    return _cell_grid(grid, rows, columns, style.RATE)


@plot(
    "Across the rate model (figure 4A)",
    "The model's feature runs over 360 degrees, so 180 off is the sheet's 90.",
)
def model_cells(result: SheetResult) -> Figure:
    """Figure 4A from the rate model."""
    cells = rate_model.maps().cells
    grid = [
        [cells[y, x] for x in range(len(rate_model.OFFSETS))]
        for y in range(len(rate_model.FEATURES))
    ]
    rows, columns = (
        [f"{f} deg off" for f in rate_model.FEATURES],
        [f"{x} SD from the centre" for x in rate_model.OFFSETS],
    )
    return _cell_grid(grid, rows, columns, "Response (model units)")


def _cell_grid(
    grid: Sequence[Sequence[Curves]], rows: Sequence[str], columns: Sequence[str], unit: str
) -> Figure:
    figure, axes = style.grid(len(rows), len(columns), (10, 1.5 * len(rows) + 1.2), sharex=True)
    for (y, x), ax in np.ndenumerate(axes):
        _curves(ax, grid[y][x])
        ax.text(
            0.03, 0.97, name_of(grid[y][x].shares), va="top", fontsize=8, transform=ax.transAxes
        )
        ax.set(ylabel=rows[y] * (x == 0), ylim=(0, 1.25 * ax.get_ylim()[1]))
        ax.set_xlabel(ax.get_xlabel() * (y == len(rows) - 1))
        style.title(ax, columns[x] * (y == 0))
    figure.supylabel(unit, fontsize=10)
    _states_legend(figure)
    return figure


@plot("The sheet, as the field widens (figure 5)", _TILES)
def sheet_map(result: SheetResult) -> Figure:
    """Figure 5 from the sheet, over the ratio alone."""
    figure, axes = style.grid(2, 1, (10, 4.4))
    for ax, cell in zip(axes[:, 0], ("best", "population"), strict=True):
        curves = result.curves[cell]
        _map(
            ax,
            Curves(curves.contrasts, curves.attended[None], curves.unattended[None]),
            conditions.RATIOS,
        )
        ax.set_yticks([])
        style.title(ax, published.CELLS[cell])
    _effects_legend(figure)
    return figure


def model_map(feature_attention: bool, result: SheetResult) -> Figure:
    """Figure 5 or 6 from the rate model."""
    figure, axes = style.grid(2, 1, (10, 8))
    maps = rate_model.maps(feature_attention)
    for ax, cell in zip(axes[:, 0], ("best", "population"), strict=True):
        _map(ax, getattr(maps, cell), rate_model.RATIOS)
        ax.set_yticks(
            np.arange(len(rate_model.BASELINES)) + 0.5, [f"{b:g}" for b in rate_model.BASELINES]
        )
        ax.set_ylabel("Modifiable baseline")
        style.title(ax, published.CELLS[cell])
    _effects_legend(figure)
    return figure


def _map(ax: Axes, curves: Curves, ratios: Sequence[float]) -> None:
    """A tile for each pair of curves, tinted by its best effect, with bars for all three."""
    steps = np.linspace(0.06, 0.62, len(curves.contrasts))
    for y, x in np.ndindex(curves.shares.shape[:2]):
        shares = curves.shares[y, x]
        tint = (
            0.75 + 0.25 * np.array(to_rgb(_EFFECT_COLOURS[shares.argmax()]))
            if shares.any()
            else "white"
        )
        ax.fill_between([x + 0.01, x + 0.99], y + 0.02, y + 0.98, color=tint, linewidth=0)
        rates = np.array([curves.unattended[y, x], curves.attended[y, x]])
        for rate, colour in zip(rates / (rates.max() or 1), _STATES.values(), strict=True):
            ax.plot(x + steps, y + 0.9 - 0.78 * rate, color=colour, linewidth=1.1)
        ax.bar(x + np.array([0.72, 0.81, 0.9]), -0.6 * shares, 0.08, y + 0.9, color=_EFFECT_COLOURS)
        ax.text(
            x + 0.81, y + 0.18, name_of(shares)[0].upper(), ha="center", va="center", fontsize=9
        )
    ax.set(
        xlim=(0, len(ratios)),
        ylim=(len(curves.shares), 0),
        xlabel="Attention field over stimulus drive",
    )
    ax.set_xticks(np.arange(len(ratios)) + 0.5, [f"{ratio:g}" for ratio in ratios])


@plot(
    "The two widths, recovered from pooled spikes (figure 3)",
    "From the four-grating task, with 95% intervals from 1,000 resamples.",
)
def widths(result: SheetResult) -> Figure:
    """Figure 3: the two sensitivities across the sheet, with their Gaussians."""
    figure, axes = style.grid(1, 2, (10, 3.8))
    x = np.linspace(conditions.POSITIONS[0], conditions.POSITIONS[-1], 200)
    panels = {
        "drive": ("Contrast sensitivity (spikes/s per %)", published.DRIVE_WIDTH),
        "field": ("Cue sensitivity (spikes/s)", published.FIELD_WIDTH),
    }
    for ax, (name, (label, human)) in zip(axes[0], panels.items(), strict=True):
        found = result.profiles[name]
        low, high = found.interval
        ax.axhline(0, **style.GUIDE)
        ax.plot(conditions.POSITIONS, found.values, "o", color=style.DATA)
        for width, colour, text in (
            (found.width, style.DATA, f"sheet: SD {found.width:.2f} deg ({low:.2f} to {high:.2f})"),
            (human, style.PUBLISHED, f"human BOLD: SD {human:g} deg, scaled"),
        ):
            ax.plot(x, found.height * np.exp(-0.5 * (x / width) ** 2), color=colour, label=text)
        ax.set(xlabel="Distance from the grating's centre (deg)", ylabel=label)
        style.legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=9)
    return figure


@plot(
    "The observer's staircases and thresholds",
    "Six 1-up-2-down staircases for each number of cues, and their geometric mean. Thresholds "
    "are taken right of the grey line, with 95% intervals over staircases.",
)
def staircases(behaviour: thresholds.Thresholds) -> Figure:
    """The observer's staircases, and its thresholds beside the gain that people show."""
    figure, axes = style.grid(1, 2, (10, 3.9), sharey=True, width_ratios=[2, 1])
    courses, ends = axes[0]
    found, trials = behaviour.table, behaviour.trials
    for k, (cues, colour) in enumerate(zip(conditions.CUES, _EFFECT_COLOURS, strict=True)):
        levels = 100 * trials[trials["cues"] == cues].pivot_table("increment", "step", "staircase")
        courses.plot(levels, color=colour, alpha=0.3, linewidth=0.8)
        courses.plot(
            levels.index,
            np.exp(np.log(levels.to_numpy()).mean(axis=1)),
            color=colour,
            label=f"{cues} cued",
        )
        low, middle, high = (
            100 * found[["threshold_low", "threshold", "threshold_high"]].to_numpy()[k]
        )
        ends.errorbar(k, middle, [[middle - low], [high - middle]], fmt="o", color=colour)
    human = 100 * found["threshold"].iloc[-1] / 2.7
    ends.plot([-0.3, 1.3], [human] * 2, color=style.PUBLISHED, label="people's 2.7-fold gain")
    courses.axvline(thresholds.SETTLING + 0.5, **style.GUIDE)
    courses.set(xlabel="Trial of the staircase", ylabel="Contrast increment (%)", yscale="log")
    courses.set_yticks([1, 2, 5, 10, 20, 50], ["1", "2", "5", "10", "20", "50"])
    ends.set_xticks(range(len(conditions.CUES)), conditions.CUES)
    ends.set(xlabel="Gratings cued", xlim=(-0.5, 2.5))
    for ax in axes[0]:
        style.legend(ax, loc="lower left")
    return figure


def _curves(ax: Axes, curves: Curves) -> None:
    spiking = curves.contrasts[0] == 0
    x: Floats = 100 * curves.contrasts if spiking else curves.contrasts
    for rates, colour in zip((curves.unattended, curves.attended), _STATES.values(), strict=True):
        ax.plot(x, rates, "o-" if spiking else "-", color=colour, markersize=3)
    if spiking:
        style.contrast_axis(ax, curves.contrasts.tolist())
        ax.set_xticks(x[::2], [f"{c:.3g}" for c in x[::2]])
    else:
        ax.set(xscale="log", xlabel="Contrast", xticks=x[::4])
    ax.set_ylim(bottom=0)


def _states_legend(figure: Figure) -> None:
    handles = [Line2D([], [], color=colour, linewidth=2) for colour in _STATES.values()]
    figure.legend(handles, _STATES, loc="outside upper center", ncols=2, frameon=False)


def _effects_legend(figure: Figure) -> None:
    labels = [f"{effect[0].upper()}: {effect.replace('-', ' ')}" for effect in published.EFFECTS]
    handles = [Patch(color=colour) for colour in _EFFECT_COLOURS]
    figure.legend(handles, labels, loc="outside upper center", ncols=3, frameon=False)


PLOTS = (
    three_cells,
    sheet_map,
    Plot(
        "model_map",
        "The rate model, with spatial attention (figure 5)",
        _TILES,
        partial(model_map, False),
    ),
    Plot(
        "model_map_feature",
        "The rate model, with feature attention too (figure 6)",
        _TILES,
        partial(model_map, True),
    ),
    sheet_cells,
    model_cells,
    widths,
)
OBSERVER_PLOTS = (staircases,)
