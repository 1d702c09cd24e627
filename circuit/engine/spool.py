"""Holds the spikes of successive blocks on disk, until it is known how much room they need.

Arrays that grew block by block would leave a seventh of their size unused among them.
"""

from itertools import pairwise
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

_WORD = np.dtype(np.int32)


class Spool:
    """Spikes of so many `cells`, numbered from 0, in an open, empty `file`."""

    def __init__(self, file: IO[bytes], cells: int) -> None:
        self._file, self._totals = file, np.zeros(cells, np.int64)
        self._parts: list[tuple[slice, int]] = []

    def add(self, cells: slice, start: int, counts: NDArray[Any], steps: NDArray[Any]) -> None:
        """Take each of some cells' number of spikes, and their `steps` from `start`, by cell."""
        for numbers in (counts, steps):
            self._file.write(np.ascontiguousarray(numbers, _WORD).data)
        self._totals[cells] += counts
        self._parts.append((cells, start))

    def trains(self) -> list[NDArray[np.int64]]:
        """Each cell's spikes, in the order in which they were added."""
        trains = [np.empty(total, np.int64) for total in self._totals]
        filled = np.zeros_like(self._totals)
        self._file.seek(0)
        for cells, start in self._parts:
            counts = self._read(cells.stop - cells.start)
            steps = np.add(self._read(int(counts.sum())), start, dtype=np.int64)
            edges = pairwise([0, *np.cumsum(counts).tolist()])
            for train, at, (a, b) in zip(trains[cells], filled[cells].tolist(), edges, strict=True):
                train[at : at + b - a] = steps[a:b]
            filled[cells] += counts
        return trains

    def _read(self, count: int) -> NDArray[np.int32]:
        return np.frombuffer(self._file.read(count * _WORD.itemsize), _WORD)
