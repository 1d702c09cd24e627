"""Both parts of the task, then the mapping runs behind figures 2 and 3."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from circuit.parameters import Settings
from experiments.tasks import timeline
from experiments.tasks.speed_change import settings as t
from experiments.tasks.speed_change.conditions import LEAST_CHANGE_CONTRAST, STIMULUS
from experiments.tasks.speed_change.schedule import Shown, TaskDesign
from experiments.tasks.speed_change.trials import Slot, Trial
from .published import CONTRASTS, DIRECTIONS, SURFACE_CONTRASTS

COLUMNS = (
    *("part", "attend", "stim1", "contrast1", "stim2"),
    *("contrast2", "stim_away", "contrast_away", "target", "distractor"),
)

_MAPPING_SERIES = 12


def _pair(
    part: str, first: float, second: float, stimuli: Sequence[str] = ("preferred", "null")
) -> Shown:
    return {
        "part": part,
        **{"stim1": stimuli[0] if first else "blank", "contrast1": first},
        **{"stim2": stimuli[1] if second else "blank", "contrast2": second},
    }


_EQUAL = [_pair("attention", c, c) for c in CONTRASTS]
_UNEQUAL = [
    _pair("interaction", 0.0, 0.0),
    *(_pair("interaction", *pair) for c in CONTRASTS[1:] for pair in ((c, c / 2), (c / 2, c))),
]
# The paper scales its contrast response by these two, which it measured in a run of their own.
_ALONE = [_pair("alone", 1.0, 0.0), _pair("alone", 0.0, 1.0)]
CONDITIONS = 2 * len(_EQUAL) + len(_UNEQUAL) + len(_ALONE)


def _complete(trial: Trial, slot: Slot, condition: Shown | None, rng: np.random.Generator) -> Shown:
    if condition is None:
        least = LEAST_CHANGE_CONTRAST if slot.target or slot.distractors else 0
        options = _UNEQUAL if trial.cue == "away" else _EQUAL
        options = [shown for shown in options if min(_contrasts(shown)) >= least]
        condition = options[rng.integers(len(options))]
    far = float(rng.choice(_contrasts(condition))) if trial.cue == "away" else 0.0
    if trial.instruction:
        first, second = _contrasts(condition)
        alone = first * (trial.cue == "1"), second * (trial.cue == "2")
        condition = _pair(str(condition["part"]), *alone)
    return {**condition, "stim_away": "intermediate" if far else "blank", "contrast_away": far}


def _contrasts(shown: Shown) -> list[float]:
    return [float(str(shown[name])) for name in ("contrast1", "contrast2")]


DESIGN = TaskDesign(
    conditions={"away": [*_UNEQUAL, *_ALONE], "1": _EQUAL, "2": _EQUAL},
    places={"away": ("away", "1", "2"), "1": ("1", "2"), "2": ("1", "2")},
    complete=_complete,
)


def add_mapping(
    trials: timeline.Timeline, task: Settings, repeats: int, rng: np.random.Generator
) -> None:
    """Series with no speed change. They are excluded from the paper's analysis, by their part."""
    tuning = [_pair("tuning", 1.0, 0.0, (str(angle), "")) for angle in DIRECTIONS]
    surface = [
        _pair("summation", first, second, ("preferred", "preferred"))
        for first, second in product(SURFACE_CONTRASTS, repeat=2)
    ]
    quiet = {
        "stim_away": "blank",
        "contrast_away": 0.0,
        "target": False,
        "distractor": "",
        "speed_change": 0.0,
    }
    for cue, conditions, share in (("away", tuning, 2), ("1", tuning, 2), ("away", surface, 5)):
        shown = list(timeline.shuffled(conditions, -(-repeats // share), rng))
        for first in range(0, len(shown), _MAPPING_SERIES):
            series, onset = [], task.count("task.cue")
            for condition in shown[first : first + _MAPPING_SERIES]:
                columns = {**condition, **quiet, "attend": cue, "excluded": condition["part"]}
                series.append((onset, onset + STIMULUS, columns))
                onset += STIMULUS + t.blank(task, rng)
            trials.add(onset, series)
