"""Each unit's mean response in each condition, which can be resampled and split."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.errors import DataError
from analysis.stats.descriptive import Floats, mean_of_known, quartiles, ratio


@dataclass(frozen=True)
class ConditionMeans:
    """Arrays of units by the rows of `conditions`. A condition that a unit lacks has a NaN mean.

    `sem` and `repeats` are NaN where the data do not give them.
    """

    conditions: pd.DataFrame
    mean: Floats
    sem: Floats
    repeats: Floats
    _presentations: "_Presentations | None" = field(default=None, kw_only=True)

    @classmethod
    def of(
        cls, conditions: pd.DataFrame, units: int, slot: NDArray[np.int_], values: Floats
    ) -> "ConditionMeans":
        """Average single presentations, and keep them for `resample` and `halves`.

        `values` has a row for each, and a column for each time bin. `slot` numbers each row's unit
        and condition together, time bins apart.
        """
        if not len(values):
            return cls(conditions, *np.full((3, units, len(conditions)), np.nan))
        presentations = _Presentations(conditions, units, slot, values)
        return replace(presentations.means, _presentations=presentations)

    def __len__(self) -> int:
        return len(self.mean)

    @property
    def fewest_repeats(self) -> float:
        """The repeats of the median unit's rarest condition. NaN if the data do not say."""
        return quartiles(np.fmin.reduce(self.repeats, axis=1))[1]

    def take(self, units: NDArray[np.int_] | slice) -> "ConditionMeans":
        return ConditionMeans(
            self.conditions, self.mean[units], self.sem[units], self.repeats[units]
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
        named = self.conditions[list(levels)]
        wanted = wanted.astype({name: str for name in levels if named[name].dtype.kind == "O"})
        found = replace(self, conditions=named).require(wanted)
        if named.duplicated(keep=False).to_numpy()[found].any():
            others = ", ".join(self.conditions.columns.drop(list(levels)))
            raise DataError(f"several conditions have those levels; also give {others}")
        return found.reshape(axes)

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

    def resample(self, rng: np.random.Generator) -> "ConditionMeans":
        """Draw each condition's presentations again, with replacement. The SEMs are kept.

        Where only means were given, their errors are taken to be normal.
        """
        if self._presentations:
            return self._presentations.resample(rng)
        return replace(self, mean=np.maximum(self.mean + self._noise(rng), 0))

    def halves(self, rng: np.random.Generator) -> tuple["ConditionMeans", "ConditionMeans"]:
        """Split each condition's presentations at random in two.

        Where only means were given, adding and subtracting one draw gives two independent means.
        """
        if self._presentations:
            return self._presentations.halves(rng)
        noise, half = (
            self._noise(rng),
            replace(self, sem=self.sem * np.sqrt(2), repeats=self.repeats / 2),
        )
        first, second = (replace(half, mean=np.maximum(self.mean + x, 0)) for x in (noise, -noise))
        return first, second

    def _noise(self, rng: np.random.Generator) -> Floats:
        sem = self.sem  # A mean that lacks one takes the unit's typical SEM.
        sem = np.where(np.isnan(sem), mean_of_known(sem)[:, None], sem)
        return sem * rng.standard_normal(sem.shape)


class _Presentations:
    """Single presentations. They are sorted by unit and condition."""

    def __init__(
        self, conditions: pd.DataFrame, units: int, slot: NDArray[np.int_], values: Floats
    ) -> None:
        order = np.argsort(slot, kind="stable")
        self._conditions, self._units, self._values = conditions, units, values[order]
        self._slots, self._first, self._count = np.unique(
            slot[order], return_index=True, return_counts=True
        )
        self._group = np.repeat(np.arange(len(self._slots)), self._count)

    @cached_property
    def means(self) -> ConditionMeans:
        return self._average(np.ones(len(self._values), dtype=bool))

    @cached_property
    def _peers(self) -> tuple[NDArray[np.int_], Floats]:
        """For each presentation, where those of its unit and condition start, and how many."""
        return self._first[self._group], self._count[self._group].astype(float)

    def resample(self, rng: np.random.Generator) -> ConditionMeans:
        first, count = self._peers
        place = rng.random(len(count))
        place *= count  # In place, since there may be millions.
        drawn = place.astype(int)
        drawn += first
        sums = np.add.reduceat(self._values.take(drawn, axis=0), self._first)
        mean = self._spread(sums / self._count[:, None])
        # A plain bootstrap understates a mean's variance by (n - 1)/n.
        original, n = self.means.mean, self.means.repeats
        widened = original + (mean - original) * np.sqrt(n / np.maximum(n - 1, 1))
        return replace(self.means, mean=np.maximum(widened, 0))

    def halves(self, rng: np.random.Generator) -> tuple[ConditionMeans, ConditionMeans]:
        shuffled = np.argsort(self._group + rng.random(len(self._group)))
        first = np.empty(len(shuffled), dtype=bool)
        first[shuffled] = np.arange(len(shuffled)) % 2 == 0
        return self._average(first), self._average(~first)

    def _average(self, kept: NDArray[np.bool_]) -> ConditionMeans:
        weight = kept[:, None].astype(float)
        n = np.add.reduceat(weight, self._first)
        mean = ratio(np.add.reduceat(weight * self._values, self._first), n)
        squares = np.add.reduceat(weight * (self._values - mean[self._group]) ** 2, self._first)
        sem = np.sqrt(ratio(squares, n * np.where(n > 1, n - 1, np.nan)))
        return ConditionMeans(self._conditions, *map(self._spread, (mean, sem, n + 0 * mean)))

    def _spread(self, by_slot: Floats) -> Floats:
        full = np.full((self._units, len(self._conditions)), np.nan)
        full.reshape(-1, by_slot.shape[1])[self._slots] = by_slot
        return full


def stack(parts: Sequence[ConditionMeans]) -> ConditionMeans:
    """Join the means of the same conditions, as if they were further units."""
    arrays = ([getattr(part, name) for part in parts] for name in ("mean", "sem", "repeats"))
    return ConditionMeans(parts[0].conditions, *map(np.concatenate, arrays))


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
