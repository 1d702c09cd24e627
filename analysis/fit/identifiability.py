"""What the slopes of a fit say about how well the data pin its values down.

`slopes` are those of the residuals, as units by parameters by points. `effects` are those of the
reported values, as units by parameters by values. Each is for a step of the parameter's range.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from analysis.stats.descriptive import Floats

Slopes = tuple[Floats, Floats]


def loose(slopes: Floats, noise: Floats) -> NDArray[np.bool_]:
    """Whether each parameter's 95% interval, given the variance `noise`, passes its whole range."""
    sizes, directions = _curvature(slopes)
    variance = np.sum(directions**2 / np.maximum(sizes, 1e-12)[:, None], axis=2)
    return np.asarray((2 * 1.96) ** 2 * variance * noise[:, None] > 1)


def redundant(solution: Slopes, elsewhere: Sequence[Slopes]) -> NDArray[np.bool_]:
    """Whether some change of the parameters moves each value, but no prediction.

    A design that cannot tell parameters apart leaves a valley of equal fits. Where the valley
    flattens out, the slopes hide some of the values that move along it, so the solution alone is
    not enough. Fixed points `elsewhere` count too, unless the data pin less down there than they
    can.
    """
    points = [solution, *elsewhere]
    ranks = np.array([_rank(slopes) for slopes, _ in points])
    counts = ranks == ranks.max(axis=0)
    counts[0] = True
    return np.asarray(np.any([_moved(*point) for point in points] & counts[..., None], axis=0))


def _rank(slopes: Floats) -> NDArray[np.int_]:
    sizes = _curvature(slopes)[0]
    return np.asarray(np.sum(sizes > 1e-12 * sizes[:, -1:], axis=1))


def _moved(slopes: Floats, effects: Floats) -> NDArray[np.bool_]:
    # Scaled so, every parameter has the same effect, and a flat direction stands out.
    length = np.maximum(np.linalg.norm(slopes, axis=2, keepdims=True), 1e-100)
    sizes, directions = _curvature(slopes / length)
    along = (directions.transpose(0, 2, 1) @ np.nan_to_num(effects / length)) ** 2
    return np.asarray(np.sum(along * (sizes < 1e-9)[..., None], axis=1) > 1e-3 * along.sum(axis=1))


def _curvature(slopes: Floats) -> tuple[Floats, Floats]:
    """The curvature of the cost along each principal direction, and those directions."""
    sizes, directions = np.linalg.eigh(slopes @ slopes.transpose(0, 2, 1))
    return np.asarray(sizes, dtype=float), np.asarray(directions, dtype=float)
