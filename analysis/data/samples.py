"""Responses grouped by unit and condition, which can be resampled and split."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.designs import Design
from analysis.data.means import Summary
from analysis.errors import DataError
from analysis.io.extraction import Dataset
from analysis.stats.descriptive import Floats, mean_of_known, ratio

PSTH_BIN = 0.01
_AFTER_OFFSET = 0.1
_MOST_MEANS = 5_000_000


class Trials:
    """Single presentations. `values` has a row for each, and a column for each time bin."""

    def __init__(
        self, conditions: pd.DataFrame, units: int, cell: NDArray[np.int_], values: Floats
    ) -> None:
        """`cell` numbers each row's unit and condition together, time bins apart."""
        order = np.argsort(cell, kind="stable")
        self._conditions, self._units, self._values = conditions, units, values[order]
        self._cells, self._first, self._count = np.unique(
            cell[order], return_index=True, return_counts=True
        )
        self._group = np.repeat(np.arange(len(self._cells)), self._count)

    @cached_property
    def summary(self) -> Summary:
        return self._summarise(np.ones(len(self._values), dtype=bool))

    def resample(self, rng: np.random.Generator) -> Summary:
        """Draw each condition's presentations again, with replacement. The SEMs are kept."""
        count = self._count[self._group]
        drawn = self._first[self._group] + (rng.random(len(count)) * count).astype(int)
        mean = self._spread(
            np.add.reduceat(self._values[drawn], self._first) / self._count[:, None]
        )
        # A plain bootstrap understates a mean's variance by (n - 1)/n.
        original, n = self.summary.mean, self.summary.repeats
        widened = original + (mean - original) * np.sqrt(n / np.maximum(n - 1, 1))
        return replace(self.summary, mean=np.maximum(widened, 0))

    def halves(self, rng: np.random.Generator) -> tuple[Summary, Summary]:
        """Split each condition's presentations at random in two."""
        shuffled = np.argsort(self._group + rng.random(len(self._group)))
        first = np.empty(len(shuffled), dtype=bool)
        first[shuffled] = np.arange(len(shuffled)) % 2 == 0
        return self._summarise(first), self._summarise(~first)

    def _summarise(self, kept: NDArray[np.bool_]) -> Summary:
        weight = kept[:, None].astype(float)
        n = np.add.reduceat(weight, self._first)
        mean = ratio(np.add.reduceat(weight * self._values, self._first), n)
        squares = np.add.reduceat(weight * (self._values - mean[self._group]) ** 2, self._first)
        sem = np.sqrt(ratio(squares, n * np.where(n > 1, n - 1, np.nan)))
        return Summary(self._conditions, *map(self._spread, (mean, sem, n + 0 * mean)))

    def _spread(self, by_cell: Floats) -> Floats:
        full = np.full((self._units, len(self._conditions)), np.nan)
        full.reshape(-1, by_cell.shape[1])[self._cells] = by_cell
        return full


@dataclass(frozen=True)
class Means:
    """Condition means with their SEMs, whose errors are taken to be normal."""

    summary: Summary

    def resample(self, rng: np.random.Generator) -> Summary:
        return replace(self.summary, mean=np.maximum(self.summary.mean + self._noise(rng), 0))

    def halves(self, rng: np.random.Generator) -> tuple[Summary, Summary]:
        """Adding and subtracting one draw gives two independent means, as two halves would."""
        whole, noise = self.summary, self._noise(rng)
        first, second = (
            Summary(
                whole.conditions, np.maximum(mean, 0), whole.sem * np.sqrt(2), whole.repeats / 2
            )
            for mean in (whole.mean + noise, whole.mean - noise)
        )
        return first, second

    def _noise(self, rng: np.random.Generator) -> Floats:
        sem = self.summary.sem  # A mean that lacks one takes the unit's typical SEM.
        sem = np.where(np.isnan(sem), mean_of_known(sem)[:, None], sem)
        return sem * rng.standard_normal(sem.shape)


Sample = Trials | Means


def group(
    data: Dataset, design: Design, by: Sequence[str] = (), best: str | None = None
) -> tuple[pd.DataFrame, Sample]:
    """Group responses into a design's conditions. Also gives the labels of each fitted unit.

    Each level of the columns in `by` counts as a unit of its own. Of the levels of `best`, a unit
    keeps the one that holds its highest condition mean.
    """
    rows = design.conditions(data.conditions)
    if design.axis == "time" and data.recording is None:
        rows["time"] = data.conditions.numbers("time")
    code, conditions = _distinct(rows, sort=True)
    condition = code[data.row]
    labels = pd.DataFrame({"unit": pd.Categorical.from_codes(data.unit, pd.Index(data.units))})
    for name in dict.fromkeys([*by, *([best] if best else [])]):
        labels[name] = data.conditions.labels(name)[data.row]
    kept = _best_levels(labels, best, condition, data.rate) if best else slice(None)
    unit, units = _distinct(labels[kept], sort=False)
    cell = unit * len(conditions) + condition[kept]

    values = data.rate[:, None]
    if design.axis == "time" and data.recording is not None:
        bins = round((conditions["shown"].max() + _AFTER_OFFSET) / PSTH_BIN)
        _check_size(len(units), len(conditions) * bins)
        values = data.binned(np.arange(bins + 1) * PSTH_BIN)
        times = pd.DataFrame({"time": np.round((np.arange(bins) + 0.5) * PSTH_BIN, 6)})
        conditions = conditions.merge(times, how="cross")
    _check_size(len(units), len(conditions))
    if data.sem is None or data.repeats is None:
        return units, Trials(conditions, len(units), cell, values[kept])
    pooled = _pool(
        cell, data.rate[kept], data.sem[kept], data.repeats[kept], len(units) * len(conditions)
    )
    return units, Means(Summary(conditions, *(x.reshape(len(units), -1) for x in pooled)))


def trials_of(conditions: pd.DataFrame, rates: Floats) -> Trials:
    """Group an array of units by presentations, given the `conditions` of each presentation."""
    code, distinct = _distinct(conditions, sort=True)
    cell = np.arange(len(rates))[:, None] * len(distinct) + code
    return Trials(distinct, len(rates), cell.ravel(), rates.reshape(-1, 1))


def _distinct(frame: pd.DataFrame, sort: bool) -> tuple[NDArray[np.int_], pd.DataFrame]:
    """Number the distinct rows. Sorted, they do not depend on the order of the file's rows."""
    columns = list(frame.columns)
    code = frame.groupby(columns, observed=True, dropna=False, sort=False).ngroup().to_numpy()
    rows = frame.iloc[np.unique(code, return_index=True)[1]].reset_index(drop=True)
    rows = rows.astype({name: str for name in columns if rows[name].dtype == "category"})
    if sort:
        rows = rows.sort_values(columns)
        code = np.argsort(rows.index.to_numpy())[code]
    return code.astype(np.int_), rows.reset_index(drop=True)


def _best_levels(
    labels: pd.DataFrame, best: str, condition: NDArray[np.int_], rate: Floats
) -> NDArray[np.bool_]:
    level, levels = _distinct(labels, sort=False)
    peak = pd.Series(rate).groupby([level, condition]).mean().groupby(level=0).max()
    owner = _distinct(levels.drop(columns=best), sort=False)[0]
    return np.isin(level, peak.groupby(owner).idxmax())


def _pool(
    cell: NDArray[np.int_], mean: Floats, sem: Floats, repeats: Floats, size: int
) -> tuple[Floats, Floats, Floats]:
    """Average the rows that one condition spans, by their repeats where those are known."""
    weight = np.nan_to_num(repeats, nan=1.0)
    total = np.bincount(cell, weight, size)
    return (
        ratio(np.bincount(cell, weight * mean, size), total),
        ratio(np.sqrt(np.bincount(cell, (weight * sem) ** 2, size)), total),
        np.where(total > 0, np.bincount(cell, repeats, size), np.nan),
    )


def _check_size(units: int, conditions: int) -> None:
    if units * conditions > _MOST_MEANS:
        raise DataError(
            f"{units:,} units by {conditions:,} conditions is past the limit of {_MOST_MEANS:,} "
            "means. Does a condition column hold a continuous value?"
        )
