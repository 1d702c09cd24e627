"""Figures 2 and 3: the sheet as a scanner sees it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analysis.plots import style
from experiments.core.result import plot
from . import published, scanner
from .conditions import PEDESTALS, POSITIONS, SCAN_RATIOS
from .profiles import LAGS, Profile, two_gaussians
from .results import MAIN, SheetResult

_X = np.linspace(POSITIONS[0], POSITIONS[-1], 200)
_DISTANCE = "Distance from the grating's centre (deg)"
_SOURCE_COLOURS = (style.DATA, "#E69F00", "#56B4E9")
_PLACES = (0.0, 5.0, 7.5, 12.5)


def _no_scan() -> Figure:
    figure, axes = style.grid(1, 1, (10, 0.8))
    axes[0, 0].axis("off")
    axes[0, 0].text(0.5, 0.5, "This run has no scan that could be analysed.", ha="center")
    return figure


@plot(
    "Event-related BOLD responses (figure 2E)",
    "BOLD follows the excitatory synapses. The top row parts the trials by the grating's contrast, "
    "and the bottom row by the cue.",
)
def bold_responses(result: SheetResult) -> Figure:
    """Figure 2E: four positions' responses, from the grating's centre outwards."""
    if not (main := result.bold.get(MAIN)):
        return _no_scan()
    figure, axes = style.grid(2, len(_PLACES), (10, 5), sharex=True, sharey=True)
    for (top, bottom), place in zip(axes.T, _PLACES, strict=True):
        own = main.responses[..., POSITIONS.index(place)]
        for pedestal, response, grey in zip(PEDESTALS, own.mean(axis=1), "b70", strict=True):
            top.plot(LAGS, response, color=f"#{grey * 3}", label=f"{pedestal:.1%}")
        for k, name in enumerate(("not cued", "cued")):
            bottom.plot(LAGS, own[:, k].mean(axis=0), color=style.ATTENTION_COLOURS[k], label=name)
        style.title(top, f"{place:g} deg from the centre")
        bottom.set_xlabel("Time from the cue (s)")
    for row in axes:
        row[0].set_ylabel("BOLD (%)")
        style.legend(row[-1])
    return figure


@plot(
    "Spatial profiles of BOLD (figure 3)",
    "BOLD follows the excitatory synapses. Brackets hold 95% bootstrap intervals. People's "
    "response had a second peak at the fovea; the sheet is shown no fixation mark, so it has "
    "none.",
)
def bold_profiles(result: SheetResult) -> Figure:
    """Figure 3A to D."""
    if not (main := result.bold.get(MAIN)):
        return _no_scan()
    figure, axes = style.grid(2, 2, (10, 7), sharex=True)
    _profile(axes[0, 0], main.drive, "A: contrast sensitivity (% per %)", published.DRIVE_WIDTH)
    _profile(axes[0, 1], main.field, "B: cue sensitivity (%)", published.FIELD_WIDTH)
    amplitude, together = axes[1]
    fitted = main.amplitude_fit()
    amplitude.axhline(0, **style.GUIDE)
    amplitude.plot(POSITIONS, main.amplitude, "o", color=style.DATA)
    label = f"two Gaussians: SD {fitted[1]:.2f} deg at the grating (people: 2.17)"
    amplitude.plot(_X, two_gaussians(_X, *fitted), color=style.DATA, label=label)
    amplitude.set(xlabel=_DISTANCE, ylabel="C: amplitude (%)")
    sds = {"contrast": main.drive.width, "cue": main.field.width, "amplitude": fitted[1]}
    for (name, width), colour in zip(sds.items(), ("#000000", "#D55E00", "#56B4E9"), strict=True):
        together.plot(_X, np.exp(-0.5 * (_X / width) ** 2), color=colour, label=name)
    together.set(xlabel=_DISTANCE, ylabel="D: each Gaussian over its peak")
    for ax in axes[1]:
        style.legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=9, ncols=3)
    return figure


@plot(
    "Does BOLD give the attention field back?",
    "The same scan with four attention fields, and 95% bootstrap intervals. A point is absent "
    "where the cue, or contrast, had no clear effect.",
)
def bold_widths(result: SheetResult) -> Figure:
    """The fitted widths against the true field, for each source of BOLD."""
    if not result.bold:
        return _no_scan()
    figure, axes = style.grid(1, 2, (10, 4), sharex=True, sharey=True)
    true = published.DRIVE_WIDTH * np.array(SCAN_RATIOS)
    panels = {"field": ("Cue", true), "drive": ("Contrast", 0 * true + published.DRIVE_WIDTH)}
    for ax, (name, (label, truth)) in zip(axes[0], panels.items(), strict=True):
        ax.plot(true, truth, label="the truth", **style.GUIDE)
        for (source, text), colour in zip(scanner.SOURCES.items(), _SOURCE_COLOURS, strict=True):
            own = {r: getattr(one, name) for (s, r), one in result.bold.items() if s == source}
            x = published.DRIVE_WIDTH * np.array(list(own))
            ax.plot(x, [p.width for p in own.values()], "o-", color=colour, label=text)
            ax.vlines(x, *np.reshape([p.interval for p in own.values()], (-1, 2)).T, color=colour)
        ax.set(
            xlabel="True SD of the attention field (deg)",
            ylabel=f"{label} sensitivity: fitted SD (deg)",
        )
    axes[0, 0].set_ylim(0, min(axes[0, 0].get_ylim()[1], 15))
    figure.legend(
        *axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False
    )
    return figure


@plot(
    "The two widths, from pooled spikes",
    "From the rates during the gratings, with no scanner. Brackets hold 95% bootstrap intervals.",
)
def widths(result: SheetResult) -> Figure:
    """The two sensitivities of the pooled rates, with their Gaussians."""
    figure, axes = style.grid(1, 2, (10, 3.8))
    drive, field = result.profiles["drive"], result.profiles["field"]
    _profile(axes[0, 0], drive, "Contrast sensitivity (spikes/s per %)", published.DRIVE_WIDTH)
    _profile(axes[0, 1], field, "Cue sensitivity (spikes/s)", published.FIELD_WIDTH)
    for ax in axes[0]:
        ax.set_xlabel(_DISTANCE)
    return figure


def _profile(ax: Axes, found: Profile, label: str, human: float) -> None:
    low, high = found.interval
    ours = f"SD {found.width:.2f} deg ({low:.2f} to {high:.2f})" if low > 0 else "no clear effect"
    ax.axhline(0, **style.GUIDE)
    ax.plot(POSITIONS, found.values, "o", color=style.DATA)
    for width, colour, text in (
        (found.width, style.DATA, f"sheet: {ours}"),
        (human, style.PUBLISHED, f"people's BOLD: SD {human:g} deg, scaled"),
    ):
        ax.plot(_X, found.height * np.exp(-0.5 * (_X / width) ** 2), color=colour, label=text)
    ax.set_ylabel(label)
    style.legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=9)


PLOTS = (bold_responses, bold_profiles, bold_widths, widths)
