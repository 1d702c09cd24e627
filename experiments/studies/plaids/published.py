"""The contrasts, the response window, and the range that each measure is held to."""

from itertools import product

from experiments.core.scorecard import Target
from experiments.studies.shared import normalization_index

#: Two gratings of 50% fill the screen's range.
CONTRASTS = (0.0, 0.03125, 0.0625, 0.125, 0.25, 0.5)
CONDITIONS = list(product(CONTRASTS, repeat=2))
WINDOW = (0.05, 0.55)
FEWEST_REPEATS = 6
TARGETS = (
    Target.plausible(
        "mask_suppression", "Test and mask over the test alone, at 50%", "informed", high=1
    ),
    Target.plausible("weak_test_suppression", "The same for a test of 12.5%", "informed", high=1),
    Target.plausible(
        "two_over_sum", "Driven response to both over the sum of each alone", "informed", high=1
    ),
    normalization_index.target("V1"),
    Target("variance_explained", "Variance explained by tuned normalization"),
)
