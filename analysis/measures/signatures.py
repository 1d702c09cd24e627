"""The textbook signs of normalization (Carandini & Heeger 2012), measured without a model.

Each takes mean rates. Any leading axes, such as units, are kept.
"""

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import DataError
from analysis.stats.descriptive import Floats, ratio


def saturation_index(inputs: ArrayLike, rates: ArrayLike) -> Floats:
    """How far a response curve bows above a straight line (after Ledgeway et al. 2005).

    It is 0 if the rate is linear in the rising `inputs`, 1 if it jumps at once to its last value,
    and negative if it accelerates. Give the afferents' response as the input, in place of the
    contrast, to leave their own saturation out. A response that does not rise has no value.
    """
    x, y = np.asarray(inputs, dtype=float), np.asarray(rates, dtype=float)
    if x.shape != y.shape[-1:] or len(x) < 3 or (np.diff(x) < 0).any() or x[-1] == x[0]:
        raise DataError("saturation needs three or more rising inputs, and a rate for each")
    driven = y - y[..., :1]
    area = (driven[..., 1:] + driven[..., :-1]) / 2 @ np.diff(x) / (x[-1] - x[0])
    return np.where(driven[..., -1] > 0, 2 * ratio(area, driven[..., -1]) - 1, np.nan)


def high_contrast_ratio(rates: ArrayLike) -> Floats:
    """The rate at the last, highest contrast over the best before it. Below 1, it falls."""
    y = np.asarray(rates, dtype=float)
    return ratio(y[..., -1], y[..., :-1].max(axis=-1))


def suppression_ratio(with_mask: ArrayLike, alone: ArrayLike) -> Floats:
    """The response with a mask or a surround over that without. Below 1 it is suppressed."""
    return ratio(with_mask, alone)


def component_weights(strong: ArrayLike, weak: ArrayLike, both: ArrayLike) -> tuple[Floats, Floats]:
    """The weights with which two stimuli's responses sum (Busse, Wade & Carandini 2009).

    The last axis has two or more arrangements, such as preferred strong with null weak, and the
    reverse. Rates have the spontaneous rate taken off. Adding gives the `strong` and the `weak`
    stimulus weights of 1 and 1, averaging 0.5 and 0.5, and winner-take-all 1 and 0.
    """
    a, b, y = (np.asarray(v, dtype=float) for v in (strong, weak, both))
    aa, ab, bb, ay, by = (
        np.sum(p * q, axis=-1) for p, q in ((a, a), (a, b), (b, b), (a, y), (b, y))
    )
    determinant = aa * bb - ab**2
    determinant = np.where(determinant > 1e-12 * aa * bb, determinant, np.nan)
    return ratio(ay * bb - by * ab, determinant), ratio(by * aa - ay * ab, determinant)


def half_width(rates: ArrayLike, period: float = 360.0) -> Floats:
    """Half the angle over which a tuning curve is above the level midway from trough to peak.

    The last axis goes once round the `period` in even steps, between which it is interpolated.
    """
    y = np.asarray(rates, dtype=float)
    above = y - (y.max(axis=-1, keepdims=True) + y.min(axis=-1, keepdims=True)) / 2
    ends = np.array([above, np.roll(above, -1, axis=-1)])
    share = np.nan_to_num(ratio(np.maximum(ends, 0).sum(axis=0), np.abs(ends).sum(axis=0)), nan=0.5)
    return np.where(np.ptp(y, axis=-1) > 0, share.mean(axis=-1) * period / 2, np.nan)


def latency(times: ArrayLike, psth: ArrayLike, baseline: ArrayLike) -> Floats:
    """The first time after onset at which a smoothed PSTH is half way from baseline to its peak.

    Times are seconds from onset. A PSTH that does not rise through that level has no value.
    """
    t, rate = np.asarray(times, dtype=float), np.asarray(psth, dtype=float)
    if t.shape != rate.shape[-1:] or np.sum(t >= 0) < 2:
        raise DataError("the PSTH needs a rate for each time, and two or more times after onset")
    t, driven = t[t >= 0], rate[..., t >= 0] - np.asarray(baseline, dtype=float)[..., None]
    above = driven - driven.max(axis=-1, keepdims=True) / 2
    first = (above >= 0).argmax(axis=-1)
    before, after = (
        np.take_along_axis(above, k[..., None], -1)[..., 0]
        for k in (np.asarray(first - 1), np.asarray(first))
    )
    crossing = t[first] - (t[first] - t[first - 1]) * np.nan_to_num(ratio(after, after - before))
    return np.where((first > 0) & (driven.max(axis=-1) > 0), crossing, np.nan)


def transient_ratio(times: ArrayLike, psth: ArrayLike, sustained: tuple[float, float]) -> Floats:
    """The peak of a smoothed PSTH before the `sustained` window, over its mean in that window.

    Times are seconds from onset. Noise raises a peak, so give the mean PSTH of many units.
    """
    t, rate = np.asarray(times, dtype=float), np.asarray(psth, dtype=float)
    early, late = (t >= 0) & (t < sustained[0]), (t >= sustained[0]) & (t < sustained[1])
    if not early.any() or not late.any():
        raise DataError("the PSTH must cover the sustained window, and some time before it")
    return ratio(rate[..., early].max(axis=-1), rate[..., late].mean(axis=-1))
