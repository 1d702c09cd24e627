"""The responses under a mask, from the units and from the equation."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from analysis.plots import style
from analysis.stats.descriptive import mean_of_known
from experiments.core.result import plot
from experiments.studies.shared import normalization_index
from .results import PlaidResult, contrasts


@plot(
    "The test grating under a mask",
    "Means over the units that saw the usual contrasts, and over their fits. The equation "
    "(Ni, Ray & Maunsell 2012) has no spontaneous rate, so it misses the faintest gratings.",
)
def masking(result: PlaidResult) -> Figure:
    """The mean response to the test, under each contrast of mask."""
    figure, axes = style.grid(1, 2, (10, 4), sharey=True)
    tests, masks = map(np.array, contrasts(result.fit.data))
    # Units that saw other contrasts would make the curves zigzag, so the commonest set is drawn.
    sets, own = np.unique(np.isnan(result.rates), axis=0, return_inverse=True)
    units = own.ravel() == (usual := np.bincount(own.ravel()).argmax())
    rows, columns = ~sets[usual].all(axis=1), ~sets[usual].all(axis=0)
    tests, masks = tests[rows], masks[columns]
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(masks)))
    sources = {result.subject.capitalize(): result.rates, "Tuned normalization": result.modelled}
    for ax, (name, rates) in zip(axes[0], sources.items(), strict=True):
        mean = mean_of_known(rates[np.ix_(units, rows, columns)].T)
        for mask, curve, colour in zip(masks, mean, colours, strict=True):
            ax.plot(
                100 * tests,
                curve,
                "o-",
                color=colour,
                ms=4,
                label=f"{100 * mask:.3g}%",
            )
        style.contrast_axis(ax, list(tests), "Test contrast (%)")
        style.title(ax, name)
    axes[0, 0].set(ylabel=style.RATE, ylim=(0, None))
    style.legend(axes[0, 0], title="Mask", loc="upper left")
    return figure


PLOTS = (masking, normalization_index.PLOT)
