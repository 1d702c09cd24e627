"""Which of the monkey's evidence belongs to which presentation."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.stats.descriptive import Floats

#: Milliseconds after an onset between which a decision belongs to that presentation.
ANSWERS = (60, 340)


def milliseconds(seconds: "pd.Series | Floats") -> NDArray[np.int_]:
    """Times as whole milliseconds."""
    return np.asarray(np.rint(1000 * np.asarray(seconds, dtype=float)), dtype=int)


def peaks(times: NDArray[np.int_], evidence: Floats, onsets: NDArray[np.int_]) -> Floats:
    """The highest evidence that belongs to each presentation; NaN if its trial ended before any."""
    first, last = (np.searchsorted(times, onsets + lag, "right") for lag in ANSWERS)
    return np.array(
        [evidence[a:b].max() if b > a else np.nan for a, b in zip(first, last, strict=True)]
    )
