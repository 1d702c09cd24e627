"""Sets simulated values beside published ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isnan, nan
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.statistics import quartiles

#: The basis of a range that this project chose, where the paper gives none.
OURS = "plausible range"


@dataclass(frozen=True)
class Target:
    """A measure, its published value, and the range that it is held to. NaN stands for none.

    `basis` says where the range comes from. `role` is ``calibrated`` if the experiment's preset
    was tuned for the measure.
    """

    measure: str
    label: str
    published: float = nan
    low: float = nan
    high: float = nan
    role: Literal["calibrated", "predicted"] = "predicted"
    basis: str = ""

    def within(self, value: float) -> bool | None:
        """Whether a value is in range; None if there is no value or no range."""
        if isnan(value) or (isnan(self.low) and isnan(self.high)):
            return None
        return not (value < self.low or value > self.high)


def scorecard(
    targets: Sequence[Target],
    values: Mapping[str, ArrayLike],
    modelled: Mapping[str, ArrayLike] | None = None,
) -> pd.DataFrame:
    """Score each measure, given as one value for each unit, or as one for the population.

    `modelled` has the same measures, taken from the study's rate model where it gives them.
    """
    rows = []
    for target in targets:
        data = np.asarray(values.get(target.measure, nan), dtype=float)
        low, median, high = quartiles(data)
        rows.append(
            {
                "measure": target.measure,
                "published": target.published,
                "published_low": target.low,
                "published_high": target.high,
                "simulated": median,
                "role": target.role,
                "within": target.within(median),
                "simulated_low": low if data.ndim else nan,
                "simulated_high": high if data.ndim else nan,
                "units": np.sum(~np.isnan(data)) if data.ndim else None,
                "basis": target.basis,
                "label": target.label,
                "rate_model": quartiles((modelled or {}).get(target.measure, nan))[1],
            }
        )
    return pd.DataFrame(rows).astype({"within": "boolean", "units": "Int64"})
