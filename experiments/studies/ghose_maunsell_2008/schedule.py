"""The orientation-change task: 39 trial types of counterphasing Gabors, in blocks of one cue."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from analysis.data.pairs import ATTEND
from analysis.data.responses import USABLE_UNTIL
from circuit.drive import Stimulus
from circuit.parameters import Parameter, Settings
from circuit.seeds import stream
from experiments.core.rig import Schedule
from experiments.tasks import timeline
from .published import AT_1, AT_2, SHOWN

COLUMNS = ("attend", "stim1", "stim2", "change1", "change2", USABLE_UNTIL)

# In milliseconds.
_BEFORE = 750  # The spontaneous rate is counted over the last 500 ms of it.
_LONGEST = 2500  # Nothing later is analysed, so nothing later is simulated.
_HALF_CYCLE = 125
_FIRST_CHANGE, _LAST_CHANGE = 625, 5000
_LEAST_USABLE = 750
_RELEASE, _AFTER = 350, 100
_CATCH = 0.1

PARAMETERS = {
    Parameter("task.flicker", "Hz", 0, 30, "Counterphase frequency; 0 for a steady Gabor"): 4,
    Parameter("task.instruction_trials", "", 0, 10, "Trials that start a block", True): 1,
}


def schedule(task: Settings, repeats: int, seed: int, period: float = 180.0) -> Schedule:
    """A block shows each trial type of one cue once, and again if a change came too early."""
    trials, rng = timeline.Timeline(COLUMNS), stream(seed, "schedule")
    for cue in timeline.shuffled(ATTEND, repeats, rng):
        alone = {"away": ("blank", "blank"), "1": AT_1[0], "2": AT_2[0]}[cue]
        for _ in range(task.count("task.instruction_trials")):
            _add(trials, cue, alone, rng, instruction=True)
        waiting = list(timeline.shuffled(SHOWN[cue], 1, rng))
        while waiting:
            shown = waiting.pop(0)
            if not _add(trials, cue, shown, rng):
                waiting.append(shown)
    table = trials.table()
    return Schedule.of(table, 2, _stimuli(table, task["task.flicker"], period))


def _add(
    trials: timeline.Timeline,
    cue: str,
    shown: tuple[str, str],
    rng: np.random.Generator,
    instruction: bool = False,
) -> bool:
    """Add a trial, and say whether it can be used. Changes fall on distinct zeros of contrast."""
    times = rng.choice(np.arange(_FIRST_CHANGE, _LAST_CHANGE + 1, _HALF_CYCLE), 3, replace=False)
    present = np.array([True, *(stimulus != "blank" for stimulus in shown)])
    change = np.where(present & (rng.random(3) >= _CATCH), times, np.inf)
    cued = change[ATTEND.index(cue)]
    length = int(min(cued + _RELEASE, _LONGEST))
    until = min(change[1], change[2], cued, _LONGEST)
    excluded = "instruction" if instruction else "early_change" if until < _LEAST_USABLE else ""
    onset = trials.now + _BEFORE
    columns = {
        "attend": cue,
        **{f"stim{k}": shown[k - 1] for k in (1, 2)},
        **{
            f"change{k}": (onset + change[k]) / 1000 if change[k] < length else np.nan
            for k in (1, 2)
        },
        USABLE_UNTIL: (onset + until) / 1000,
        "excluded": excluded,
    }
    trials.add(_BEFORE + length + _AFTER, [(_BEFORE, _BEFORE + length, columns)])
    return not excluded


def _stimuli(table: pd.DataFrame, flicker: float, period: float) -> Iterator[Stimulus]:
    for row, k in product(table.to_dict("records"), (1, 2)):
        if row[f"stim{k}"] == "blank":
            continue
        angle, change = timeline.direction(row[f"stim{k}"], period), row[f"change{k}"]
        yield Stimulus(row["onset"], np.fmin(change, row["offset"]), k, angle, flicker=flicker)
        if not np.isnan(change):
            yield Stimulus(change, row["offset"], k, angle + period / 2, flicker=flicker)
