"""Measured rates against a model's."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from analysis.plots import style
from analysis.stats.descriptive import Floats, squared_correlation


def measured_against_fitted(
    panels: Mapping[str, tuple[Floats, Floats]], fitted: NDArray[np.bool_]
) -> Figure:
    """A scatter for each titled pair of measured and predicted rates, over the `fitted` points."""
    figure, axes = style.grid(1, len(panels), (10, 3.9))
    for ax, (name, (measured, predicted)) in zip(axes[0], panels.items(), strict=True):
        many = measured.ndim > fitted.ndim
        top = 1.05 * np.nanmax([measured, predicted]) or 1
        ax.plot([0, top], [0, top], **style.GUIDE)
        for attend, colour in enumerate(style.ATTENTION_COLOURS):
            x, y = (rate[..., attend, :, :][..., fitted[attend]] for rate in (predicted, measured))
            look = {"markersize": 2, "alpha": 0.4} if many else {"markersize": 5, "alpha": 0.8}
            ax.plot(x.ravel(), y.ravel(), "o", color=colour, markeredgewidth=0, **look)
        ax.set(xlim=(0, top), ylim=(0, top), xlabel="Fitted rate (spikes/s)")
        style.title(ax, name)
        if not many:
            r2 = squared_correlation(predicted[fitted], measured[fitted])
            note = "not fitted" if np.isnan(r2) else f"$r^2$ = {r2:.3f}"
            ax.text(0.05, 0.92, note, transform=ax.transAxes)
    axes[0, 0].set_ylabel("Measured rate (spikes/s)")
    style.attention_legend(figure)
    return figure
