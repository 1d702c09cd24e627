"""Says in plain words what a run found. Every statement follows from the result's numbers."""

import numpy as np

from experiments.core.result import Answer
from experiments.core.scorecard import any_within, headline, misses
from experiments.studies.shared import normalization_index
from .published import FEWEST_REPEATS
from .results import PlaidResult


def conclude(result: PlaidResult) -> Answer:
    """The headline and the evidence for it."""
    card = result.card
    value, repeats = card["simulated"], np.nanmin(result.fit.data.repeats)
    finding = (
        "an orthogonal mask changes the median unit's response to its test grating by "
        f"{value['mask_suppression'] - 1:+z.0%}."
    )
    summary = headline(
        card, any_within(card, ["mask_suppression"]), repeats, FEWEST_REPEATS, finding
    )
    evidence = (
        f"Both gratings are then at 50% contrast; a test of 12.5% changes by "
        f"{value['weak_test_suppression'] - 1:+z.0%}. The afferents add the two, so any "
        "suppression comes from the circuit. The normalization index is "
        f"{value['normalization_index']:.2f} (recorded in V1, with other stimuli: "
        f"{normalization_index.RECORDED['V1'][0]:g})."
    )
    return Answer(summary, [evidence, *misses(card)])
