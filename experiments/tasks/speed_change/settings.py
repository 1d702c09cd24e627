"""The speed-change task's parameters and fixed timing."""

import numpy as np

from circuit.parameters import Parameter, Settings

# In milliseconds, so that a session's clock gathers no rounding error.
LONGEST_SERIES = 5000
RESPONSE_WINDOW = 600
FIRST_USABLE_ONSET = 500
AFTER_LAST_STIMULUS = 200  # The response outlasts the stimulus.
INSTRUCTION_TRIALS = 2
LONGEST_COMPACT = 12  # Presentations.
#: The other sizes of change, as powers of the usual ratio of speeds.
OTHER_CHANGES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.25)

#: Monkey P's.
PARAMETERS = {
    Parameter("task.blank_min", "ms", 50, 500, "Shortest blank between stimuli", True): 94,
    Parameter("task.blank_max", "ms", 50, 500, "Longest blank between stimuli", True): 247,
    Parameter("task.target_mean", "s", 1, 20, "Mean of the exponential time to a change"): 2,
    Parameter("task.cue", "ms", 50, 2000, "From the cue to the first stimulus", True): 250,
    Parameter("task.trials_per_cue", "", 1, 1000, "Trials before the cue moves", True): 40,
    Parameter("task.compact", "", 0, 1, "1 shows only usable presentations, to save time", True): 0,
    Parameter("task.monkey", "", 0, 1, "1 has a read-out answer, unless compact", True, 0): 1,
    Parameter("task.speed_change", "", 0, 7, "Usual rise in speed; 1 doubles it"): 0.8,
    Parameter("task.other_changes", "", 0, 1, "Share of trials with another size of change"): 0.4,
    Parameter("task.practice", "", 8, 1000, "Practice trials for each cue", True): 32,
    Parameter("task.readout_window", "ms", 20, 300, "The read-out's memory", True): 140,
    Parameter("task.motor_delay", "ms", 0, 300, "From a decision to the saccade", True): 100,
}


def has_monkey(settings: Settings) -> bool:
    """Whether the trials are answered, or only replayed."""
    return bool(settings["task.monkey"] and not settings["task.compact"])


def speed_change(settings: Settings, rng: np.random.Generator) -> float:
    """Draw the size of a trial's changes, as a share of the speed."""
    power = 1.0
    if has_monkey(settings) and rng.random() < settings["task.other_changes"]:
        power = rng.choice(OTHER_CHANGES)
    return round(float((1 + settings["task.speed_change"]) ** power - 1), 3)


def blank(settings: Settings, rng: np.random.Generator) -> int:
    """Draw the milliseconds between two presentations."""
    return int(rng.integers(settings.count("task.blank_min"), settings.count("task.blank_max") + 1))
