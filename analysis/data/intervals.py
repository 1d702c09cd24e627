"""Stretches of time, as rows of a start and a stop."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analysis.stats.descriptive import Floats

#: Seconds. Edges this close are the same edge, saved with rounding.
_SLACK = 1e-6
#: Seconds. A shorter break between two intervals is the step from one sample to the next.
_BREAK = 1.001e-3


def merged(intervals: ArrayLike) -> Floats:
    """The same time, in order, with intervals that touch or overlap made one."""
    spans = np.reshape(np.asarray(intervals, dtype=float), (-1, 2))
    spans = spans[spans[:, 0] <= spans[:, 1]]
    if not len(spans):
        return spans
    start, stop = spans[np.argsort(spans[:, 0])].T
    reach = np.maximum.accumulate(stop)
    first = np.flatnonzero(np.r_[True, start[1:] > reach[:-1] + _BREAK])
    return np.column_stack([start[first], reach[np.r_[first[1:], 0] - 1]])


def within(intervals: ArrayLike, start: Floats, stop: Floats) -> NDArray[np.bool_]:
    """Whether each span from `start` to `stop` lies wholly in the intervals."""
    begins, ends = merged(intervals).T
    last_begun = np.searchsorted(begins, start + _SLACK, "right")
    return np.asarray(stop <= np.r_[-np.inf, ends][last_begun] + _SLACK)


def touching(intervals: ArrayLike, start: Floats, stop: Floats) -> NDArray[np.bool_]:
    """Whether any of each span from `start` to `stop` lies in the intervals."""
    begins, ends = merged(intervals).T
    last_begun = np.searchsorted(begins, stop - _SLACK)
    return np.asarray(start < np.r_[-np.inf, ends][last_begun] - _SLACK)


def overlaps(start: Floats, stop: Floats) -> Floats:
    """The seconds of each span that an earlier one covers too."""
    order = np.argsort(start, kind="stable")
    reach = np.r_[-np.inf, np.maximum.accumulate(stop[order])[:-1]]
    shared = np.empty(len(start))
    shared[order] = np.minimum(reach, stop[order]) - start[order]
    return np.where(shared > _SLACK, shared, 0.0)
