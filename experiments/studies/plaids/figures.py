"""The result in words and figures."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from analysis.plots import style
from analysis.stats.descriptive import mean_of_known
from experiments.core import states
from experiments.core.result import Answer
from experiments.core.study import Plot
from experiments.studies import normalization_index as normalization
from experiments.studies.plaids.results import PlaidResult
from experiments.studies.plaids.schedule import CONTRASTS

_FEWEST_REPEATS = 6


def answer(result: PlaidResult) -> Answer:
    """The headline and the evidence for it."""
    card = result.card
    value, repeats = card["simulated"], np.nanmin(result.fit.data.repeats)
    finding = (
        "an orthogonal mask changes the median unit's response to its test grating by "
        f"{value['mask_suppression'] - 1:+z.0%}."
    )
    headline = states.headline(card, ["mask_suppression"], repeats, _FEWEST_REPEATS, finding)
    evidence = (
        f"Both gratings are then at 50% contrast; a test of 12.5% changes by "
        f"{value['weak_test_suppression'] - 1:+z.0%}. The afferents add the two, so any "
        "suppression comes from the circuit. The normalization index is "
        f"{value['normalization_index']:.2f} (recorded in V1, with other stimuli: "
        f"{normalization.RECORDED['V1'][0]:g})."
    )
    return Answer(headline, [evidence, *states.misses(card)])


def masking(result: PlaidResult) -> Figure:
    """The mean response to the test, under each contrast of mask."""
    figure, axes = style.grid(1, 2, (10, 4), sharey=True)
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(CONTRASTS)))
    sources = {"Circuit": result.rates, "Tuned normalization": result.modelled}
    for ax, (name, rates) in zip(axes[0], sources.items(), strict=True):
        mean = mean_of_known(rates.T)
        for mask, curve, colour in zip(CONTRASTS, mean, colours, strict=True):
            ax.plot(
                100 * np.array(CONTRASTS),
                curve,
                "o-",
                color=colour,
                ms=4,
                label=f"{100 * mask:.3g}%",
            )
        style.contrast_axis(ax, CONTRASTS, "Test contrast (%)")
        style.title(ax, name)
    axes[0, 0].set(ylabel=style.RATE, ylim=(0, None))
    style.legend(axes[0, 0], title="Mask", loc="upper left")
    return figure


def normalization_index(result: PlaidResult) -> Figure:
    """The index over units, beside three areas' recorded values."""
    return normalization.figure(result.tables["measures"]["normalization_index"].to_numpy())


PLOTS = (
    Plot(
        "masking",
        "The test grating under a mask",
        "Means over all units, and over their fits. The equation (Ni, Ray & Maunsell 2012) has no "
        "spontaneous rate, so it misses the faintest gratings.",
        masking,
    ),
    Plot("normalization_index", normalization.TITLE, normalization.CAPTION, normalization_index),
)
