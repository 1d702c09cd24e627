"""Spike trains on one clock, and counts of them around events."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analysis.errors import DataError


@dataclass(frozen=True, repr=False, eq=False)
class Recording:
    """A table of units, and each unit's sorted spikes in whole steps of `resolution` seconds.

    Times stay integers so that a spike on the edge of a bin always falls in the same one.
    """

    units: pd.DataFrame
    spikes: Mapping[str, NDArray[np.int64]]
    resolution: float

    def __repr__(self) -> str:
        return f"<Recording: {len(self.units)} units, {sum(map(len, self.spikes.values()))} spikes>"

    def names(self, kind: str) -> list[str]:
        """The names of the units of one ``kind``."""
        return list(self.units.loc[self.units["kind"] == kind, "unit"])

    def times(self, unit: str) -> NDArray[np.float64]:
        """One unit's spike times in seconds."""
        return np.asarray(self._train(unit) * self.resolution)

    def steps(self, seconds: ArrayLike) -> NDArray[np.int64]:
        """The nearest whole steps."""
        return np.asarray(np.rint(np.asarray(seconds) / self.resolution), dtype=np.int64)

    def align(
        self, unit: str, onsets: ArrayLike, start: float, stop: float
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The spikes in [start, stop) after each onset: the onset's index, and steps since it."""
        train, zero = self._train(unit), self.steps(onsets)
        first = np.searchsorted(train, zero + self.steps(start))
        number = np.searchsorted(train, zero + self.steps(stop)) - first
        event = np.repeat(np.arange(len(zero)), number)
        index = np.arange(len(event)) + (first - (np.cumsum(number) - number))[event]
        return event, train[index] - zero[event]

    def counts(self, unit: str, edges: NDArray[np.int64]) -> NDArray[np.int64]:
        """The spikes in the half-open bins between `edges`, which are steps along the last axis."""
        return np.diff(np.searchsorted(self._train(unit), edges))

    def rates(
        self, units: Sequence[str], onsets: ArrayLike, start: float, stop: ArrayLike
    ) -> NDArray[np.float64]:
        """Spikes/s in [start, stop) after each onset, as units by onsets. Stops may differ."""
        zero, length = self.steps(onsets), np.round(np.subtract(stop, start), 9)
        edges = np.column_stack([zero + self.steps(start), zero + self.steps(stop)])
        return np.asarray(np.array([self.counts(unit, edges)[:, 0] for unit in units]) / length)

    def _train(self, unit: str) -> NDArray[np.int64]:
        if unit not in self.spikes:
            names = list(self.spikes)
            raise DataError(f"unknown unit {unit!r}; the units run from {names[0]} to {names[-1]}")
        return self.spikes[unit]
