"""The numbers of Ghose & Maunsell (2008), and the range that each measure is held to."""

from itertools import product

import pandas as pd

from experiments.core.scorecard import Role, Target
from experiments.studies.shared import normalization_index

ORIENTATIONS = ("preferred", "intermediate", "null")
WINDOW = (0.5, 2.5)
FACTORS = ("stim1", "stim2", "attend")
BEFORE = (-0.5, 0.0)
#: Seconds after the cued change in which a release of the lever is rewarded.
REWARDED = (0.25, 0.45)
REPEATS = 24
#: The typical alpha and n, and the average cell's gains of the attended input and of the other.
ALPHA, N, ATTENDED_GAIN, UNATTENDED_GAIN = 0.578, 2.07, 1.425, 0.901

_PAIRS = list(product(ORIENTATIONS, ORIENTATIONS))
AT_1, AT_2 = [(o, "blank") for o in ORIENTATIONS], [("blank", o) for o in ORIENTATIONS]
#: The stimuli that are shown under each cue.
SHOWN = {"away": _PAIRS + AT_1 + AT_2, "1": _PAIRS + AT_1, "2": _PAIRS + AT_2}
TRIAL_TYPES = pd.DataFrame(
    [(*pair, cue) for cue, pairs in SHOWN.items() for pair in pairs], columns=FACTORS
)

FEWEST_REPEATS = 8
LEAST_SIGNAL_TO_NOISE = 2
SIGNIFICANT = 0.05

SUMMATION = (
    *("winner-take-all", "averaging", "unscaled-power"),
    *("normalization", "scaled-linear", "scaled-power"),
)
#: In the published order, from the best to the worst.
ATTENTION = ("input-gain", "spotlight", "filter", "output-gain")

#: Of 90 cells, those in which the fuller model fitted significantly better.
F_TESTS = {
    ("scaled-linear", "scaled-power"): 29,
    ("normalization", "scaled-power"): 37,
    ("spotlight", "input-gain"): 20,
    ("filter", "input-gain"): 26,
    ("output-gain", "input-gain"): 37,
}
FITTED_CELLS = 90

#: Of 159 cells, those with a significant effect.
ANOVA = {
    ("single", "orientation"): 104,
    ("single", "attention"): 86,
    ("single", "position x orientation"): 43,
    ("single", "orientation x attention"): 12,
    ("single", "position x attention"): 19,
    ("pair", "attend"): 121,
    ("pair", "stim1 x stim2"): 62,
    ("pair", "stim1 x attend"): 48,
    ("pair", "stim2 x attend"): 55,
    ("pair", "stim1 x stim2 x attend"): 28,
}
CELLS = 159

KEY = ["null_over_preferred", "single_slope", "pair_slope", "preferred_over_null_attended"]


def _ranking(measure: str, label: str, role: Role) -> Target:
    return Target(measure, label, low=1, role=role, basis="ranking")


OBSERVER_TARGETS = (
    Target.plausible(
        "right_with_change", "Observer: share of cued changes answered in time", "calibrated", 0.9
    ),
    Target.plausible(
        "right_without_change", "Observer: share of other trials held", "calibrated", 0.9
    ),
)

TARGETS = (
    Target.plausible(
        "null_over_preferred", "Null over preferred", "calibrated", 0.4, 0.6, published=0.5
    ),
    Target.plausible(
        "single_slope",
        "Attended on unattended, single: slope",
        "calibrated",
        1.05,
        1.25,
        published=1.13,
    ),
    Target.plausible(
        "preferred_over_null_attended",
        "Pair: attend preferred over attend null",
        "calibrated",
        1.35,
        1.75,
        published=1.55,
    ),
    Target.about("weaker_position", "Weaker position over the stronger", 0.7, "calibrated", 1),
    Target.plausible("preferred_rate", "Preferred rate (spikes/s)", "calibrated", 15, 60),
    Target.plausible("spontaneous_rate", "Spontaneous rate (spikes/s)", "calibrated", 1, 12),
    Target.plausible(
        "pair_slope",
        "Attended on unattended, pair: slope",
        "calibrated",
        1.05,
        1.25,
        published=1.14,
    ),
    Target.about("single_intercept", "Attended on unattended, single: intercept", 2.02, "informed"),
    Target.about("pair_intercept", "Attended on unattended, pair: intercept", 2.0, "informed"),
    # Plain adding has an alpha and an n of 1. The paper calls its values typical; they are
    # taken as medians.
    Target.about("alpha", "Scaled power model: alpha", ALPHA, "informed", no_effect=1),
    Target.about("n", "Scaled power model: n", N, "informed", no_effect=1),
    Target.about(
        "attended_gain", "Average cell: gain of the attended input", ATTENDED_GAIN, "informed", 1
    ),
    Target.about(
        "unattended_gain", "Average cell: gain of the other input", UNATTENDED_GAIN, "informed", 1
    ),
    # The other three models are special cases of input gain, so it cannot fit worse.
    _ranking(
        "input_gain_margin", "Error of the next best model over input gain's", "by_construction"
    ),
    _ranking("filter_over_spotlight", "Error of filter over spotlight", "informed"),
    _ranking("output_gain_margin", "Error of output gain over the next worst", "predicted"),
    Target(
        "joint_filter_over_spotlight",
        "Error of filter over spotlight, fitted jointly",
        role="informed",
    ),
    Target.plausible(
        "pair_over_single_variance",
        "Variance of attention's index, pairs over singles",
        "informed",
        low=2,
    ),
    normalization_index.target("V4"),
)
