"""The numbers of Hara et al. (2014), and the range that each measure is held to."""

from experiments.core.scorecard import Target

WINDOW = (0.05, 0.65)
FEWEST_REPEATS = 6

#: SDs in degrees of the contrast-sensitivity and cue-sensitivity profiles in human V1 to V3.
DRIVE_WIDTH, FIELD_WIDTH = 3.44, 4.92
RATIO = 1.4

EFFECTS = ("contrast-gain", "response-gain", "additive-offset")
#: Figure 4: what attention does to each kind of cell at `RATIO`.
PATTERN = {"best": "response-gain", "poor": "contrast-gain", "population": "additive-offset"}
CELLS = {"best": "Best-tuned cells", "poor": "Poorly tuned cells", "population": "Population mean"}

KEY = ["narrow_response_gain", "wide_contrast_gain"]

#: Of the observer. In people, cueing one or two of the four gratings lowered thresholds so much.
OBSERVER_TARGETS = (
    *(
        Target(f"threshold_{cues}", f"Contrast threshold with {cues} of 4 cued")
        for cues in (1, 2, 4)
    ),
    Target.about("cueing_gain", "Threshold with 4 cued over that with 1 or 2", 2.7, "predicted", 1),
)

TARGETS = (
    Target(
        "narrow_response_gain",
        "Best-tuned, narrowest field: lead of response gain",
        low=0,
        role="calibrated",
        basis="figure 5A",
    ),
    Target(
        "wide_contrast_gain",
        "Best-tuned, widest field: lead of contrast gain",
        low=0,
        role="calibrated",
        basis="figure 5A",
    ),
    Target.plausible("peak_rate", "Best-tuned, unattended peak (spikes/s)", "calibrated", 20, 80),
    *(
        Target(
            f"{cell}_lead",
            f"{CELLS[cell]}, ratio 1.4: lead of {effect.replace('-', ' ')}",
            low=0,
            role="informed",
            basis="figure 4",
        )
        for cell, effect in PATTERN.items()
    ),
    # Both widths are put into the sheet's input. The first comes back; the second need not.
    Target.about(
        "drive_width", "Width of contrast sensitivity (deg)", DRIVE_WIDTH, "by_construction"
    ),
    Target.about("field_width", "Width of cue sensitivity (deg)", FIELD_WIDTH, "informed"),
    Target("width_ratio", "Their ratio", RATIO, low=1, role="informed", basis="figure 3"),
)
