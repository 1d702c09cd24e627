"""A search for goals with narrow tolerances, such as those of a lab's own cells.

A short session's measures vary between seeds by more than such tolerances, and some are biased,
such as a spread over cells. But on one seed their *changes* are precise. So short sessions give the
slopes and judge the moves, and sessions of full length say where the measures really are.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from analysis.stats.descriptive import Floats, mean_of_known
from experiments.calibration.goals import as_array
from experiments.calibration.search import Evaluation, Recall, Search
from experiments.calibration.space import values_at

_STEP = 0.3
#: Each generation tries a move for each of these, from the boldest. It is the miss that a whole
#: step of one parameter must be worth.
_CAUTIONS = (0.5, 1.5, 4.0, 12.0)
_REACH = 1.0
#: The squared length of a move at which its trial counts as much as the slopes do.
_LINEAR = 0.3
_FULL_SESSIONS = 2
#: The weight that earlier full sessions and slopes keep in each generation.
_MEMORY = 0.8
#: With few parameters, the full sessions are most of the cost. So a generation counts as this many.
_LEAST_COST = 22


@dataclass
class Descent(Search):
    """Damped Gauss-Newton steps. The later half of its generations run full sessions too."""

    def __post_init__(self) -> None:
        self._centre = np.zeros(len(self.axes))
        self._path = [self._centre]
        self._bounds = np.array([axis.bounds for axis in self.axes]).T

    @property
    def population(self) -> int:
        return 1 + len(self.axes) + len(_CAUTIONS) + _FULL_SESSIONS

    @property
    def generations(self) -> int:
        return max(self.budget // max(self.population, _LEAST_COST), 1)

    @property
    def best(self) -> dict[str, float]:
        """The mean of the last quarter of the path, since its last moves follow noise."""
        return values_at(self.axes, np.mean(self._path[-(self.generations // 4 + 1) :], axis=0))

    def run(self, recall: Recall, workers: int | None) -> Iterator[Evaluation]:
        goals = self.probe.goals
        levels, weight = np.zeros(len(goals)), 0.0
        slopes, slope_weight = np.zeros((len(self.axes), len(goals))), 0.0
        for generation in range(self.generations):
            seed = self.first_seed + generation * (1 + _FULL_SESSIONS)
            late = generation >= self.generations // 2
            steps = self._steps(generation)
            jobs = [
                (point, seed, self.repeats)
                for point in (self._centre, *(self._centre + np.diag(steps)))
            ]
            jobs += [
                (self._centre, seed + 1 + k, self.full_repeats if late else self.repeats)
                for k in range(_FULL_SESSIONS)
            ]
            found = as_array(
                goals, (yield from self._evaluate(generation, 0, jobs, recall, workers))
            )
            here, *stepped = found[:-_FULL_SESSIONS]
            latest = np.nan_to_num((np.array(stepped) - here) / steps[:, None])
            slopes = (slope_weight * slopes + latest) / (slope_weight + 1)
            fresh = mean_of_known(
                (found[-_FULL_SESSIONS:] if late else np.r_[[here], found[-_FULL_SESSIONS:]]).T
            )
            levels = (
                np.where(np.isnan(levels), fresh, (weight * levels + fresh) / (weight + 1))
                if weight
                else fresh
            )
            weight = _MEMORY * (weight + 1) * late

            moves = np.array([self._move(levels, slopes, caution, late) for caution in _CAUTIONS])
            points = self._centre + moves
            trials = [(point, seed, self.repeats) for point in points]
            tried = yield from self._evaluate(generation, len(jobs), trials, recall, workers)
            moved = as_array(goals, tried)
            # The slopes foretell a short move better than one noisy trial of it can.
            length = np.sum(moves**2, axis=1, keepdims=True)
            change = (length * (moved - here) + _LINEAR * moves @ slopes) / (length + _LINEAR)
            expected = np.r_[[levels], np.where(np.isnan(here + levels), moved, levels + change)]
            best = int(np.argmin([np.sum(self._errors(own, late, 1e3) ** 2) for own in expected]))
            chosen = [self._centre, *points][best]
            # Slopes that were measured far away say little about those here.
            slope_weight = (slope_weight + 1) * _MEMORY / (1 + np.sum((chosen - self._centre) ** 2))
            self._centre, levels = chosen, expected[best]
            self._path.append(chosen)

    def _steps(self, generation: int) -> Floats:
        """Up and down by turns, so that curvature does not add up, and always within bounds."""
        step = (self.step or _STEP) * (-1) ** generation
        room = self._bounds - self._centre
        steps = np.clip([[step], [-step]], *room)
        return np.asarray(np.where(np.abs(steps[0]) >= np.abs(steps[1]), steps[0], steps[1]))

    def _move(self, levels: Floats, slopes: Floats, caution: float, late: bool) -> Floats:
        def errors(move: Floats) -> Floats:
            return np.asarray(np.r_[self._errors(levels + move @ slopes, late, 0), caution * move])

        room = np.clip(self._bounds - self._centre, -_REACH, _REACH)
        # From a point on a bound, the solver's first step would be too short to count as progress.
        return np.asarray(least_squares(errors, room.mean(axis=0), bounds=tuple(room)).x.round(3))

    def _errors(self, values: Floats, late: bool, absent: float) -> Floats:
        """The misses, in which 2 is the edge of a range.

        Their squares grow only in proportion beyond it, so that a hopeless goal does not take the
        others with it. Once the levels are known well, the outer half of a range counts thrice.
        """
        misses = [goal.miss(v) for goal, v in zip(self.probe.goals, values, strict=True)]
        miss = np.nan_to_num(misses, nan=absent)
        miss += 2 * late * (miss - np.clip(miss, -1, 1))
        return np.asarray(miss * np.sqrt(2 / (1 + np.sqrt(1 + (miss / 2) ** 2))))
