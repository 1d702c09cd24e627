"""The paired-stimulus design: 3 attention states by 4 stimuli at each of two locations."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import designs
from analysis.data.means import ConditionMeans
from analysis.data.responses import Responses
from analysis.data.table import Table
from analysis.stats.descriptive import Floats

STIMULI = ("blank", "null", "intermediate", "preferred")
ATTEND = ("away", "1", "2")
BLANK, NULL, INTERMEDIATE, PREFERRED = range(4)
AWAY, ATTEND_1, ATTEND_2 = range(3)
LEVELS = {"attend": ATTEND, "stim1": STIMULI, "stim2": STIMULI}
SHAPE = (3, 4, 4)


def pair_means(responses: Responses) -> ConditionMeans:
    """The means of all 48 conditions, shown or not, in the order of `SHAPE`."""
    return responses.means_by_code(condition_of(responses.conditions.frame), _every().copy())


@cache
def _every() -> pd.DataFrame:
    every = Table(pd.DataFrame(product(*LEVELS.values()), columns=list(LEVELS)))
    return designs.STIMULI.conditions(every).astype(dict.fromkeys(LEVELS, str))


def as_grid(values: Floats) -> Floats:
    """An array of `pair_means`, as units by `ATTEND` by `STIMULI` (at 1) by `STIMULI` (at 2)."""
    return values.reshape(-1, *SHAPE)


def condition_of(presentations: pd.DataFrame) -> NDArray[np.int_]:
    """Number each row's condition from 0 to 47, in the order of `SHAPE`."""
    table, codes = Table(presentations, "the presentations"), []
    for column, levels in LEVELS.items():
        codes.append(table.places(column, levels))
        if (unknown := codes[-1] < 0).any():
            table.labels(column)  # An empty cell has a message of its own.
            hint = table.recoding(column.rstrip("12"), levels[-1])
            table.refuse(column, unknown, f"one of {', '.join(levels)}", hint)
    return np.asarray(np.ravel_multi_index(codes, SHAPE))
