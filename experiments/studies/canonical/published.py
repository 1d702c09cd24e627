"""The signs of normalization, and the range in which each counts as present.

Carandini & Heeger (2012) describe the signs without numbers, so the ranges are this project's.
"""

from experiments.core.scorecard import Role, Target
from .conditions import FEATURES, STATES

#: Seconds after onset: a flash's response, and the steady part of a long presentation.
WINDOW, STEADY = (0.05, 0.25), (0.25, 1.25)
#: Variability is that of counts in bins of this many seconds.
BIN = 0.2
SMOOTHING = 0.008
FEWEST_REPEATS = 12
RESAMPLES = 400

STATE_LABELS = {"rest": "at rest", "driven": "driven", "attended": "attended"}


def _states(
    name: str, label: str, low: float, high: float, role: Role, driven: Role
) -> list[Target]:
    roles = dict.fromkeys(STATES, role) | {"driven": driven}
    return [
        Target.plausible(f"{name}_{s}", f"{label}, {STATE_LABELS[s]}", roles[s], low, high)
        for s in STATES
    ]


#: A sign is present if all of its rows are.
SIGNS = {
    "contrast saturation": [
        Target.plausible(
            "saturation_index", "Saturation beyond the afferents'", "informed", low=0.1
        )
    ],
    "suppression within a location": [
        Target.plausible(
            "within_location", "Preferred + null over preferred, 50%", "calibrated", high=0.9
        ),
        Target.plausible(
            "within_location_full", "Preferred + null over preferred, 100%", "calibrated", high=0.9
        ),
    ],
    "surround suppression": [
        Target.plausible("surround_ratio", "With a surround over without", "informed", high=0.9)
    ],
    "averaging that turns to winner-take-all": [
        Target.plausible(
            "equal_weight", "Weight of each of two equal stimuli", "informed", 0.35, 0.75
        ),
        Target.plausible("winner_lead", "Strong less weak stimulus's weight", "informed", low=0.2),
    ],
    "contrast-invariant tuning": [
        Target.plausible(
            "width_ratio", "Tuning width, 100% over 25% contrast", "informed", 0.85, 1.15
        )
    ],
    "an onset transient": [
        Target.plausible("onset_transient", "Peak over sustained rate", "calibrated", low=1.5)
    ],
    "Poisson-like counts": _states("fano", "Fano factor", 0.8, 1.5, "informed", "calibrated"),
    "irregular intervals": _states("isi_cv", "CV of intervals", 0.5, 1.5, "predicted", "predicted"),
    "weak noise correlation": _states(
        "correlation", "Noise correlation", 0.05, 0.28, "informed", "calibrated"
    ),
    "less correlation with attention": [
        Target.plausible(
            "correlation_change", "Attention's change of correlation (%)", "informed", high=-10
        )
    ],
    # The gain follows the cell's preference, not the stimulus (Martinez-Trujillo & Treue 2004).
    "feature-similarity gain": [
        Target.plausible(
            f"feature_gain_{shown}",
            f"Attend preferred over null feature, {shown} shown",
            "predicted",
            low=1.03,
        )
        for shown in FEATURES
    ],
}
TARGETS = tuple(target for rows in SIGNS.values() for target in rows)
#: The rows that need inhibition. A dendrite's driving force saturates the response without any.
KEY = ["within_location", "surround_ratio", "equal_weight"]
