"""The paired-stimulus design: 3 attention states by 4 stimuli at each of two locations."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import designs
from analysis.data.means import Summary
from analysis.data.samples import Trials
from analysis.data.table import Table
from analysis.stats.descriptive import Floats

STIMULI = ("blank", "null", "intermediate", "preferred")
ATTEND = ("away", "1", "2")
BLANK, NULL, INTERMEDIATE, PREFERRED = range(4)
AWAY, ATTEND_1, ATTEND_2 = range(3)
LEVELS = {"attend": ATTEND, "stim1": STIMULI, "stim2": STIMULI}
SHAPE = (3, 4, 4)


@dataclass(frozen=True)
class PairResponses:
    """A summary seen as units by `ATTEND` by `STIMULI` (at 1) by `STIMULI` (at 2)."""

    units: Sequence[str]
    summary: Summary

    @classmethod
    def from_rates(
        cls, units: Sequence[str], condition: NDArray[np.int_], rates: Floats
    ) -> "PairResponses":
        """Summarise an array of units by presentations, given `condition_of` each presentation."""
        every = Table(pd.DataFrame(product(*LEVELS.values()), columns=list(LEVELS)))
        conditions = designs.STIMULI.conditions(every).astype(dict.fromkeys(LEVELS, str))
        cell = np.arange(len(units))[:, None] * len(conditions) + condition
        return cls(
            units, Trials(conditions, len(units), cell.ravel(), rates.reshape(-1, 1)).summary
        )

    @property
    def mean(self) -> Floats:
        return self.summary.mean.reshape(-1, *SHAPE)

    @property
    def repeats(self) -> Floats:
        return np.nan_to_num(self.summary.repeats).reshape(-1, *SHAPE)

    @property
    def variance(self) -> Floats:
        """Across presentations."""
        return self.summary.sem.reshape(-1, *SHAPE) ** 2 * self.repeats


def condition_of(presentations: pd.DataFrame) -> NDArray[np.int_]:
    """Number each row's condition from 0 to 47, in the order of `SHAPE`."""
    table, codes = Table(presentations, "the presentations"), []
    for column, levels in LEVELS.items():
        codes.append(table.labels(column).set_categories(levels).codes)
        table.refuse(column, codes[-1] < 0, f"one of {', '.join(levels)}")
    return np.asarray(np.ravel_multi_index(codes, SHAPE))
