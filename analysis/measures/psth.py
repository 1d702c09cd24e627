"""Peristimulus time histograms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import gaussian_filter1d

from analysis.data import Session

BIN = 0.001


@dataclass(frozen=True)
class Psth:
    """`rate` in spikes/s, as units by conditions by the half-open bins between `edges` (s)."""

    units: Sequence[str]
    edges: NDArray[np.float64]
    rate: NDArray[np.float64]

    @property
    def times(self) -> NDArray[np.float64]:
        """The middle of each bin."""
        return (self.edges[:-1] + self.edges[1:]) / 2


def psth(
    session: Session,
    units: Sequence[str],
    onsets: ArrayLike,
    condition: NDArray[np.int_],
    span: tuple[float, float],
    smoothing: float = 0.0,
) -> Psth:
    """Average over the onsets of each condition (numbered from 0), in bins of 1 ms.

    `smoothing` is the SD in seconds of a Gaussian. It draws on the real spikes on either side of
    `span`, so the ends are not biased.
    """
    margin = int(np.ceil(4 * smoothing / BIN))
    edges = np.arange(round(span[0] / BIN) - margin, round(span[1] / BIN) + margin + 1) * BIN
    steps, bins = session.steps(edges), len(edges) - 1
    repeats = np.bincount(condition)
    counts = np.empty((len(units), len(repeats), bins))
    for row, unit in enumerate(units):
        event, lag = session.align(unit, onsets, edges[0], edges[-1])
        cell = condition[event] * bins + np.searchsorted(steps, lag, side="right") - 1
        counts[row] = np.bincount(cell, minlength=counts[row].size).reshape(-1, bins)
    rate = counts / np.where(repeats > 0, repeats, np.nan)[:, None] / BIN
    if smoothing:
        rate = gaussian_filter1d(rate, smoothing / BIN)
    return Psth(
        units, edges[margin : len(edges) - margin].astype(float), rate[..., margin : bins - margin]
    )
