"""Says in plain words what a run found. Every statement follows from the result's numbers."""

import numpy as np
import pandas as pd

from experiments.core.result import Answer
from experiments.core.scorecard import any_within, headline, misses
from . import conditions, published, rate_model
from .effects import name_of
from .results import SheetResult

_UNDERSTATED = (
    "The method understates the attention field here. A gain shows only where there is drive to "
    "multiply, and on the flanks the pools that it recruits cancel it."
)
_NOT_BOLD = (
    "Pooled spiking is not a model of BOLD. The paper measured blood oxygenation, which also "
    "follows synaptic input and the vessels; the means here are of excitatory spikes alone."
)


def conclude(result: SheetResult) -> Answer:
    """The headline and the evidence for it."""
    card, best = result.card, result.curves["best"].shares
    finding = (
        f"the sheet's best-tuned units show {name_of(best[0])} under the narrowest attention "
        f"field, and {name_of(best[-1])} under the widest (published: response gain, then contrast "
        "gain)."
    )
    summary = headline(
        card, any_within(card, published.KEY), result.repeats, published.FEWEST_REPEATS, finding
    )
    at, maps = conditions.RATIOS.index(published.RATIO), rate_model.maps()
    pattern = "; ".join(
        f"{label.lower()}, {name_of(result.curves[cell].shares[at])} (rate model: "
        f"{name_of(maps.at_published(cell).shares)}; published: "
        f"{published.PATTERN[cell].replace('-', ' ')})"
        for cell, label in published.CELLS.items()
    )
    drive, field = (result.profiles[name].width for name in ("drive", "field"))
    paragraphs = [
        f"At the measured ratio of 1.4: {pattern}. The population is the cells centred on the "
        "grating. Over the whole hemifield, the rate model's mean shows "
        f"{name_of(maps.at_published('hemifield').shares)}.",
        f"The paper's Gaussian fits give the pooled activity a stimulus drive of SD {drive:.2f} "
        f"deg and an attention field of {field:.2f} deg, a ratio of {field / drive:.2f}. The sheet "
        f"was given {published.DRIVE_WIDTH:g} and {published.RATIO * published.DRIVE_WIDTH:.2f} "
        "deg, so the differences are what the method and the circuit add.",
        *[_UNDERSTATED] * bool(field < 0.8 * published.RATIO * published.DRIVE_WIDTH),
        *([_observer(card["simulated"])] if result.session.behaviour else []),
        _NOT_BOLD,
        *misses(card),
    ]
    return Answer(summary, paragraphs)


def _observer(value: pd.Series) -> str:
    if np.isnan(value["cueing_gain"]):
        return (
            "An observer of the sheet has no threshold under some cue: there were too few trials, "
            "or the units carry too little signal at this pedestal."
        )
    listed = ", ".join(f"{value[f'threshold_{cues}']:.1%}" for cues in conditions.CUES)
    return (
        f"An observer that reads the cued quadrants' spikes has contrast thresholds of {listed} "
        f"with 1, 2 and 4 cues. Cueing so lowers them {value['cueing_gain']:.1f}-fold (people: "
        "2.7-fold). "
        "That gain comes from heeding fewer places, not from attention's effect on the units, "
        "which is the same for any number of cues."
    )
