"""Says in plain words what a run found. Every statement follows from the result's numbers."""

import numpy as np

from experiments.core.result import Answer, ReportTable
from experiments.core.scorecard import any_within, headline, misses
from experiments.studies.shared import population_tests, recovery as shared
from . import recovery
from .published import FEWEST_REPEATS, KEY
from .results import ContrastResult


def conclude(result: ContrastResult) -> Answer:
    """The headline and the evidence for it."""
    card = result.card
    value, published = card["simulated"], card["published"]
    finding = (
        "across units, attention's effect correlates with the strength of stimulus "
        f"interaction at r = {value['index_correlation']:z.2f} (monkey: "
        f"{published['index_correlation']:.2f}), and one equation explains "
        f"{value['variance_explained']:.0%} of both (monkey: "
        f"{published['variance_explained']:.0%})."
    )
    summary = headline(
        card,
        any_within(card, KEY),
        result.fit.data.fewest_repeats,
        FEWEST_REPEATS,
        finding,
        recorded=result.recorded,
    )
    paragraphs = [
        f"The regression of one index on the other has an intercept of {value['intercept']:z.3f}; "
        "near zero, it says that a unit whose stimuli do not interact is not moved by attention "
        f"either. With directionality held, r is {value['partial_correlation']:z.2f}. The mean "
        f"directionality is {value['directionality']:.1f}:1 (monkey: 15:1).",
        f"With a hyperbolic ratio for the exponential, and so one more parameter, the equation "
        f"explains {value['hyperbolic_advantage']:+z.1f} points of variance more (monkey: +0.4).",
        f"The contrast response has an exponent of {value['exponent']:.2f} and reaches half its "
        f"height at {value['c50']:.0%} contrast. Moving attention is best described as response "
        f"gain in {value['response_gain']:.0%} of units. Attending to a lone stimulus changes the "
        f"width of direction tuning by {value['tuning_width_change']:z.1f}%.",
    ]
    if far := np.any([curves.extrapolated for curves in result.curves.values()], axis=0).sum():
        paragraphs.append(
            f"In {far} of the {len(result.fit.data)} units a contrast response does not saturate, "
            "so its Rmax and its index are extrapolations. They are kept, and can move r a lot."
        )
    paragraphs += [*shared.paragraph(result), *misses(card)]
    return Answer(summary, paragraphs)


def tabulate(result: ContrastResult) -> list[ReportTable]:
    """The correlations among the three indices, and the test of the analysis."""
    tests = population_tests.report_table(result, "Sizes are Pearson's r between two indices.")
    return [tests, *shared.report_table(result, recovery.MADE)]
