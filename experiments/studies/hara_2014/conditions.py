"""What is shown, and where. The schedule and the analysis both use this."""

import numpy as np
import pandas as pd

from .published import RATIO

QUADRANTS = (1, 2, 3, 4)
#: The target of a practice trial, in which all four gratings are raised.
EVERY_QUADRANT = -1
#: Degrees from a grating's centre. Each quadrant is a strip of cortex that shares nothing.
POSITIONS = tuple(2.5 * k for k in range(-5, 6))
PEDESTALS = (0.125, 0.25, 0.5)
CUES = (1, 2, 4)
CONTRASTS = (0.0, *(2.0**-k for k in range(7, -1, -1)))
RATIOS = (0.25, 0.6, RATIO, 2.7, 10.0)
#: The reason that keeps the series with other attention fields out of the responses.
OTHER_RATIO = "other_ratio"


def shown_at(table: pd.DataFrame, quadrant: int) -> pd.Series:
    """The contrast in one quadrant, with any increment."""
    raised = table["increment"] * table["target"].isin([quadrant, EVERY_QUADRANT])
    return (table[f"contrast{quadrant}"] + raised).round(9)


def attention_at(table: pd.DataFrame, quadrant: int) -> np.ndarray:
    """``1`` where a quadrant was cued, and otherwise ``away``."""
    return np.where(table["cued"].str.contains(str(quadrant)), "1", "away")
