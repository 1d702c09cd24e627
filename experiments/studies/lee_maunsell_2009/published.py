"""The numbers of Lee & Maunsell (2009), and the range that each measure is held to."""

from experiments.core.scorecard import Target

CONTRASTS = (0.0, *(2.0**-k for k in range(6, -1, -1)))
DIRECTIONS = tuple(range(-150, 181, 30))
SURFACE_CONTRASTS = (0.0, 0.0625, 0.125, 0.25, 0.375, 0.5, 0.75, 1.0)
WINDOW = (0.05, 0.25)
RESAMPLES = 1000
FEWEST_REPEATS = 12
REPEATS, CELLS = 40, 25

#: What a circuit must show to be said to reproduce the study.
KEY = ["variance_explained", "index_correlation", "intercept", "exponent", "tuning_width_change"]

TARGETS = (
    Target.plausible(
        "variance_explained",
        "Variance explained by the 30-point fit",
        "informed",
        low=0.9,
        published=0.95,
    ),
    Target.plausible(
        "hyperbolic_advantage",
        "Variance that the hyperbolic form adds (points)",
        "predicted",
        -1,
        1.5,
        0.4,
    ),
    Target.plausible(
        "index_correlation",
        "Attention index against interaction index: r",
        "calibrated",
        low=0.6,
        published=0.76,
    ),
    # Holding a third variable costs one cell.
    Target.correlation(
        "partial_correlation",
        "Their partial r, with directionality held",
        0.69,
        CELLS - 1,
        "informed",
    ),
    Target("correlation_p", "P of r", high=0.05, role="calibrated", basis="significant"),
    Target(
        "partial_correlation_p",
        "P of the partial r",
        high=0.05,
        role="informed",
        basis="significant",
    ),
    Target.about(
        "directionality",
        "Directionality, preferred over null, of the mean index",
        15,
        "informed",
        1,
    ),
    Target.plausible(
        "intercept", "Intercept of their regression", "calibrated", -0.05, 0.05, published=-0.01
    ),
    Target(
        "intercept_one_sided",
        "The same, ignoring the interaction index's intervals",
        role="informed",
    ),
    Target("regression_slope", "Slope of their regression"),
    Target("attention_index", "Attention index (Rmax)", role="informed"),
    Target("interaction_index", "Interaction index (Rmax)", role="informed"),
    Target.plausible(
        "sigmoid_fit", "Variance explained by the hyperbolic ratio", "informed", low=0.9
    ),
    Target.plausible("exponent", "Its exponent n (sigmoid above 1)", "informed", low=1),
    Target.plausible("c50", "Its half-saturating contrast", "informed", 0.02, 0.4),
    Target.plausible(
        "high_contrast_ratio",
        "Rate at 100% over the best lower contrast, worst curve",
        "calibrated",
        low=0.95,
    ),
    Target(
        "response_gain", "Share of units with response gain", low=0.5, basis="stated, no number"
    ),
    Target.plausible(
        "tuning_width_change",
        "Change in tuning width with attention (%)",
        "predicted",
        -10,
        10,
        published=0,
    ),
    Target(
        "summation_low",
        "Two at 6.25% over one at 12.5% (convex)",
        high=1,
        role="informed",
        basis="figure 2",
    ),
    Target(
        "summation_high",
        "Two at 50% over one at 100% (concave)",
        low=1,
        role="informed",
        basis="figure 2",
    ),
    *(
        Target.about(name, f"Mean fitted {label}", mean, "informed", statistic="mean")
        for name, label, mean in (
            ("u", "exponent u", 3.4),
            ("alpha", "slope of normalization, alpha", 0.2),
            ("s", "baseline of normalization, s", 0.05),
        )
    ),
)
