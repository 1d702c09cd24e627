"""Attention and summation measures of the paired design (Lee & Maunsell 2010).

Each takes mean rates whose last three axes are those of `pairs.SHAPE`. The two mirror
arrangements, with the preferred stimulus at location 1 or at 2, are averaged before any ratio.
Where a unit lacks a condition of one arrangement, the other serves alone.
"""

import numpy as np

from analysis.data.pairs import ATTEND_1, ATTEND_2, AWAY, BLANK, NULL, PREFERRED
from analysis.stats.descriptive import Floats, mean_of_known, ratio, slope


def mirrored(mean: Floats, attend: int, first: int, second: int) -> Floats:
    """A condition averaged with its mirror image, in which the two locations change places."""
    return np.asarray(together(mean, (attend, first, second))[0])


def together(mean: Floats, *conditions: tuple[int, int, int]) -> Floats:
    """Several conditions, each `mirrored`, over only the arrangements that have them all."""
    other = {AWAY: AWAY, ATTEND_1: ATTEND_2, ATTEND_2: ATTEND_1}
    both = np.array(
        [np.stack([mean[..., k, a, b], mean[..., other[k], b, a]], -1) for k, a, b in conditions]
    )
    return mean_of_known(np.where(np.isnan(both).any(axis=0), np.nan, both))


def modulations(mean: Floats) -> dict[str, Floats]:
    """The three attentional modulations, in percent.

    ``single``: preferred alone, attended against attend-away. ``switch``: preferred with null,
    attend preferred against attend null. ``pair``: the same pair, attend preferred against away.
    """

    def percent(second: int, against: int) -> Floats:
        rates = together(mean, (ATTEND_1, PREFERRED, second), (against, PREFERRED, second))
        return 100 * (ratio(*rates) - 1)

    return {
        "single": percent(BLANK, AWAY),
        "switch": percent(NULL, ATTEND_2),
        "pair": percent(NULL, AWAY),
    }


def attention_slope(mean: Floats) -> Floats:
    """The slope of (attend 1 - attend 2) on (stimulus 1 alone - stimulus 2 alone), over 9 pairs.

    It is 1 if attending to one stimulus is the same as removing the other.
    """
    alone = mean[..., AWAY, 1:, BLANK, None] - mean[..., AWAY, BLANK, None, 1:]
    shift = mean[..., ATTEND_1, 1:, 1:] - mean[..., ATTEND_2, 1:, 1:]
    flat = (*mean.shape[:-3], -1)
    return slope(np.reshape(alone, flat), np.reshape(shift, flat))


def summation(mean: Floats) -> dict[str, Floats]:
    """Unattended pairs against their parts. Averaging gives 1; plain summing gives about 2."""
    preferred, null, both = pair_and_parts(mean)
    one = mirrored(mean, AWAY, PREFERRED, BLANK)
    return {
        "pair_over_mean": ratio(both, (preferred + null) / 2),
        "two_preferred_over_one": ratio(mean[..., AWAY, PREFERRED, PREFERRED], one),
    }


def pair_and_parts(mean: Floats) -> Floats:
    """The unattended responses to preferred, to null at the other location, and to both."""
    return together(mean, (AWAY, PREFERRED, BLANK), (AWAY, BLANK, NULL), (AWAY, PREFERRED, NULL))


def plain_average(mean: Floats) -> Floats:
    """What averaging the stimuli shown would give: no attention, and nothing fitted."""
    away = mean[..., None, AWAY, :, :]
    averaged = away.copy()
    averaged[..., 1:, 1:] = (away[..., 1:, :1] + away[..., :1, 1:]) / 2
    return np.broadcast_to(averaged, mean.shape)


def plain_sum(mean: Floats) -> Floats:
    """What adding would give in every condition: no normalization, no attention, nothing fitted."""
    away = mean[..., None, AWAY, :, :]
    first, second, neither = away[..., :, :1], away[..., :1, :], away[..., :1, :1]
    return np.broadcast_to(first + second - neither, mean.shape)
