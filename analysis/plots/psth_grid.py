"""PSTHs of the 16 stimulus pairs, in the three attention states."""

import numpy as np
from matplotlib.figure import Figure

from analysis.data.pairs import SHAPE, STIMULI
from analysis.plots import style
from analysis.stats.descriptive import Floats


def psth_grid(times: Floats, rate: Floats, duration: float, heading: str) -> Figure:
    """Draw `rate` (48 conditions by `times`), with the stimulus shaded for `duration` seconds."""
    figure, axes = style.grid(4, 4, (10, 7.6), sharex=True, sharey=True)
    figure.set_layout_engine(None)  # Measuring 16 panels takes longer than drawing them.
    figure.subplots_adjust(0.115, 0.07, 0.99, 0.895, wspace=0.07, hspace=0.09)
    rate = rate.reshape(*SHAPE, -1)
    for first, second in np.ndindex(4, 4):
        ax = axes[first, second]
        ax.axvspan(0, 1000 * duration, color=style.FAINT, alpha=0.6, linewidth=0)
        for attend, colour in enumerate(style.ATTENTION_COLOURS):
            ax.plot(1000 * times, rate[attend, first, second], color=colour, linewidth=1.2)
    for index, name in enumerate(STIMULI):
        style.title(axes[0, index], f"Location 2: {name}")
        axes[index, 0].set_ylabel(f"Location 1:\n{name}")
    axes[0, 0].set(xlim=(1000 * times[0], 1000 * times[-1]), ylim=(0, None))
    axes[0, 0].locator_params(nbins=4)
    figure.supxlabel(style.TIME, fontsize=10)
    figure.supylabel(style.RATE, x=0.005, fontsize=10)
    style.attention_legend(figure, heading, "upper center")
    return figure
