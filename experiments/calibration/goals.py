"""What a calibration aims at, and what a miss costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf, isnan, log1p

import numpy as np

from analysis.stats.descriptive import Floats
from experiments.core.scorecard import Target

#: The cost of a measure that has no value: that of missing by some 150 tolerances.
NO_VALUE = 10.0


@dataclass(frozen=True)
class Goal:
    """A measure should be `value`, and is acceptable from `low` to `high`.

    With one side open, anything beyond `value` on that side is as good as `value`.
    """

    measure: str
    value: float
    low: float
    high: float

    @classmethod
    def of(cls, target: Target) -> "Goal":
        """From a scorecard's row. With no published value it aims well inside the range."""
        low, high, value = target.low, target.high, target.published
        if isnan(low) and isnan(high):  # Nor has it a published value, so the user must give one.
            return cls.near(target.measure, value)
        low, high = -inf if isnan(low) else low, inf if isnan(high) else high
        if not low < value < high:
            edge, inwards = (low, 1) if high == inf else (high, -1)
            one_sided = edge + inwards * (0.2 * abs(edge) or 0.2)
            value = one_sided if inf in (-low, high) else (low + high) / 2
        return cls(target.measure, value, low, high)

    @classmethod
    def near(cls, measure: str, value: float, tolerance: float | None = None) -> "Goal":
        """A value, within a tolerance: by default a tenth of it, or 0.1 about zero."""
        tolerance = tolerance or abs(value) / 10 or 0.1
        return cls(measure, value, value - tolerance, value + tolerance)

    @property
    def tolerance(self) -> float:
        """From `value` to the nearer edge of the range."""
        return min(self.value - self.low, self.high - self.value)

    @property
    def range(self) -> str:
        """In words."""
        if inf in (-self.low, self.high):
            return f"{self.low:.4g} or more" if self.high == inf else f"{self.high:.4g} or less"
        return f"{self.low:.4g} to {self.high:.4g}"

    def met(self, found: float) -> bool:
        return self.low <= found <= self.high

    def miss(self, found: float) -> float:
        """The distance from `value`, scaled to be 2 at the edge of the range."""
        return float(misses([self], np.array([found]))[0])

    def cost(self, found: float) -> float:
        """log(1 + miss^2).

        It grows slowly, so that one hopeless measure does not take the others with it.
        """
        if not abs(found) < inf:
            return NO_VALUE
        return min(log1p(self.miss(found) ** 2), NO_VALUE)


def misses(goals: Sequence[Goal], found: Floats) -> Floats:
    """`Goal.miss`, for goals along the last axis."""
    aim, low, high = np.array([(goal.value, goal.low, goal.high) for goal in goals]).T
    return np.asarray(2 * (found - aim) / (np.where(found > aim, high, low) - aim))


def published(targets: Sequence[Target]) -> list[Goal]:
    """The goals of an experiment's ``calibrated`` rows."""
    return [Goal.of(target) for target in targets if target.role == "calibrated"]


def loss(goals: Sequence[Goal], values: Mapping[str, float]) -> float:
    """The mean cost. A circuit that could not be measured is worse than any that could."""
    if not values:
        return NO_VALUE + 1
    return sum(goal.cost(values.get(goal.measure, inf)) for goal in goals) / len(goals)


def as_array(goals: Sequence[Goal], measures: Sequence[Mapping[str, float]]) -> Floats:
    """Circuits by goals, with NaN for a measure that has no finite value."""
    values = np.reshape(
        [[own.get(g.measure, np.nan) for g in goals] for own in measures], (-1, len(goals))
    )
    return np.where(np.isfinite(values), values, np.nan)


def met(goals: Sequence[Goal], values: Mapping[str, float]) -> int:
    """How many of the goals are in range."""
    return sum(goal.met(values[goal.measure]) for goal in goals if goal.measure in values)
