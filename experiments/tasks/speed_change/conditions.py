"""What is shown in the speed-change task. Its schedule and its analyses both use this."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

STIMULUS = 200  # Milliseconds.
#: The column that names the stimulus at each place.
STIMULUS_AT = {"1": "stim1", "2": "stim2", "away": "stim_away"}
IN_FIELD = ("1", "2")
#: Nobody could see a change of speed in a Gabor too faint to see.
LEAST_CHANGE_CONTRAST = 0.25


def could_change(shown: pd.DataFrame) -> NDArray[np.bool_]:
    """The presentations whose stimuli a target could have: the fair comparison for a target."""
    visible = [(shown["attend"] == p) & (shown[c] != "blank") for p, c in STIMULUS_AT.items()]
    contrast = shown.reindex(columns=["contrast1", "contrast2"], fill_value=1).min(axis="columns")
    return np.asarray(np.any(visible, axis=0) & (contrast >= LEAST_CHANGE_CONTRAST))
