"""The speed-change task's parameters and fixed timing."""

from collections.abc import Mapping

import numpy as np

from circuit.parameters import Parameter, Settings
from experiments.base import with_defaults

# In milliseconds, so that a session's clock gathers no rounding error.
STIMULUS = 200
LONGEST_SERIES = 5000
RESPONSE_WINDOW = 600
FIRST_USABLE_ONSET = 500
AFTER_LAST_STIMULUS = 200  # The response outlasts the stimulus.
INSTRUCTION_TRIALS = 2
LONGEST_COMPACT = 12  # Presentations.

_DEFAULTS = {
    Parameter("task.blank_min", "ms", 50, 500, "Shortest blank between stimuli", True): 94,
    Parameter("task.blank_max", "ms", 50, 500, "Longest blank between stimuli", True): 247,
    Parameter("task.target_mean", "s", 1, 20, "Mean of the exponential time to a change"): 2,
    Parameter("task.cue", "ms", 50, 2000, "From the cue to the first stimulus", True): 250,
    Parameter("task.trials_per_cue", "", 1, 1000, "Trials before the cue moves", True): 40,
    Parameter("task.compact", "", 0, 1, "1 shows only usable presentations, to save time", True): 0,
}


def task(changes: Mapping[str, object]) -> Settings:
    """The task's parameters: monkey P's, unless changed."""
    settings = with_defaults(_DEFAULTS, changes)
    settings.require_below("task.blank_min", "task.blank_max", or_equal=True)
    return settings


def blank(settings: Settings, rng: np.random.Generator) -> int:
    """Draw the milliseconds between two presentations."""
    return int(rng.integers(settings.count("task.blank_min"), settings.count("task.blank_max") + 1))
