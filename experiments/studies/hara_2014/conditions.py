"""What is shown, and where. The schedule and the analysis both use this."""

import numpy as np
import pandas as pd

from .published import RATIO

QUADRANTS = (1, 2, 3, 4)
#: The target of a practice trial, in which all four gratings are raised.
EVERY_QUADRANT = -1
#: Degrees from a grating's centre. Each quadrant is a strip of cortex that shares nothing.
POSITIONS = tuple(2.5 * k for k in range(-5, 6))
POSITION_COLUMNS = [f"at_{position:g}" for position in POSITIONS]
#: The name of the table of synaptic activity.
ACTIVITY = "synaptic_activity"
PEDESTALS = (0.125, 0.25, 0.5)
CUES = (1, 2, 4)
CONTRASTS = (0.0, *(2.0**-k for k in range(7, -1, -1)))
#: The attention field's width over the grating's: in the contrast series, and in the scans.
RATIOS = (0.25, 0.6, RATIO, 2.7, 10.0)
SCAN_RATIOS = (0.6, 1.0, RATIO, 2.0)
#: The reasons that keep trials with other attention fields than the paper's out of the responses.
OTHER_RATIO, OTHER_FIELD = "other_ratio", "other_field"
#: Seconds: the rest before the cue of a scanned trial, and a bin of its synaptic activity.
REST, BIN = 0.5, 0.1


def shown_at(table: pd.DataFrame, quadrant: int) -> pd.Series:
    """The contrast in one quadrant, with any increment."""
    raised = table["increment"] * table["target"].isin([quadrant, EVERY_QUADRANT])
    return (table[f"contrast{quadrant}"] + raised).round(9)


def attention_at(table: pd.DataFrame, quadrant: int) -> np.ndarray:
    """``1`` where a quadrant was cued, and otherwise ``away``."""
    return np.where(table["cued"].str.contains(str(quadrant)), "1", "away")


def of_part(shown: pd.DataFrame, part: str) -> pd.DataFrame:
    """One part's presentations under every attention field, less any that a user excluded.

    The trials of version 0.1 had neither a baseline nor attention to a feature.
    """
    own = shown[(shown["part"] == part) & shown["excluded"].isin(["", OTHER_RATIO, OTHER_FIELD])]
    return own.assign(**{name: own.get(name, 0) for name in ("feature", "baseline")})
