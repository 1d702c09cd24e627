"""Each unit's mean response in each condition."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.errors import DataError
from analysis.stats.descriptive import Floats


@dataclass(frozen=True)
class Summary:
    """Arrays of units by the rows of `conditions`. A condition that a unit lacks has a NaN mean.

    `sem` and `repeats` are NaN where the data do not give them.
    """

    conditions: pd.DataFrame
    mean: Floats
    sem: Floats
    repeats: Floats

    def __len__(self) -> int:
        return len(self.mean)

    def take(self, units: NDArray[np.int_] | slice) -> "Summary":
        return replace(
            self, mean=self.mean[units], sem=self.sem[units], repeats=self.repeats[units]
        )

    def find(self, wanted: pd.DataFrame) -> NDArray[np.int_]:
        """The index of each `wanted` condition, or -1."""
        known = {key: index for index, key in enumerate(_keys(self.conditions))}
        keys = _keys(wanted[list(self.conditions.columns)])
        return np.array([known.get(key, -1) for key in keys], dtype=int)

    def index(self, **levels: Any) -> NDArray[np.int_]:
        """The condition with these levels. Each one given as a list or tuple adds an axis."""
        axes = [len(level) for level in levels.values() if isinstance(level, list | tuple)]
        lists = [level if isinstance(level, list | tuple) else [level] for level in levels.values()]
        wanted = pd.DataFrame(product(*lists), columns=list(levels))
        return replace(self, conditions=self.conditions[list(levels)]).require(wanted).reshape(axes)

    def means_at(self, found: NDArray[np.int_]) -> Floats:
        """The means of conditions from `find`, with NaN for one that no unit has."""
        return np.where(found < 0, np.nan, self.mean[:, found])

    def require(self, wanted: pd.DataFrame) -> NDArray[np.int_]:
        """The index of each `wanted` condition; one that no unit has is an error."""
        found = self.find(wanted)
        if (found < 0).any():
            missing = wanted[found < 0].drop_duplicates().to_dict("records")
            more = f" (and {len(missing) - 1} more)" if len(missing) > 1 else ""
            raise DataError(f"the data lack the condition {describe(missing[0])}{more}")
        return found


def stack(parts: Sequence[Summary]) -> Summary:
    """Join summaries of the same conditions, as if they were further units."""
    arrays = ([getattr(part, name) for part in parts] for name in ("mean", "sem", "repeats"))
    return Summary(parts[0].conditions, *map(np.concatenate, arrays))


def describe(condition: Mapping[Hashable, Any]) -> str:
    """``stim1=null, attend=away``, without the contrasts that go without saying."""
    return ", ".join(
        f"{name}={_level(value)}"
        for name, value in condition.items()
        if not (str(name)[:-1] == "contrast" and value in (0, 1))
    )


def _level(value: Any) -> str:
    if isinstance(value, str):
        return value
    return "blank" if pd.isna(value) else f"{value:g}"


def _keys(frame: pd.DataFrame) -> list[tuple[object, ...]]:
    return list(frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None))
