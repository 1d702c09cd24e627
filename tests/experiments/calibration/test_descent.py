"""The search for narrow goals, on measures whose answer is known."""

from types import SimpleNamespace

import numpy as np
import pytest

from experiments.calibration.descent import Descent
from experiments.calibration.goals import Goal
from experiments.calibration.space import Axis

SLOPES = np.array([[2.0, 0.5, 0.0], [-1.0, 1.5, 0.3], [0.2, 0.0, 1.0]])
TRUTH = np.array([0.9, 0.6, -1.2])


class Known(Descent):
    """A short session's measures are off by its seed's luck, and biased by ten tolerances."""

    def measure(self, values, seed, repeats=None):
        error = np.random.default_rng(seed).normal(0, 1 / repeats, 3) + (repeats < 100)
        away = np.array(list(values.values())) - TRUTH
        return dict(zip("xyz", np.sinh(away) @ SLOPES + error, strict=True))


@pytest.mark.parametrize("low", [-5, 0], ids=["inside", "on a bound"])
@pytest.mark.parametrize("seed", [100, 200, 300])
def test_it_finds_the_truth_though_short_sessions_are_biased(low, seed):
    probe = SimpleNamespace(goals=[Goal.near(name, 0, 0.1) for name in "xyz"])
    axes = [Axis(name, 0, least, 5, 1) for name, least in zip("abc", (low, -5, -5), strict=True)]
    search = Known(probe, None, axes, repeats=4, budget=360, first_seed=seed, full_repeats=100)
    numbers = [evaluation.number for evaluation in search.run(lambda _: None, 1)]
    assert numbers == list(range(160))
    assert list(search.best.values()) == pytest.approx(TRUTH, abs=0.03)
