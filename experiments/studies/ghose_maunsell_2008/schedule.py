"""The orientation-change task: 39 trial types of counterphasing Gabors, in blocks of one cue."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, product

import numpy as np
import pandas as pd

from analysis.data.pairs import ATTEND
from analysis.data.responses import USABLE_UNTIL
from circuit.drive import Attention, Stimulus
from circuit.parameters import Parameter, Settings
from circuit.seeds import stream
from experiments.core.rig import Schedule
from experiments.tasks import timeline
from experiments.tasks.speed_change.schedule import WITH_FAR
from .published import AT_1, AT_2, SHOWN

COLUMNS = ("attend", "stim1", "stim2", "change1", "change2", USABLE_UNTIL)
#: What today's runs have besides: the Gabor outside the receptive field, and when it changes.
_FAR = ("stim_away", "change_away")
#: Each place's location, and the columns of its Gabor and of its change.
PLACES = {"away": (3, *_FAR), "1": (1, "stim1", "change1"), "2": (2, "stim2", "change2")}

# In milliseconds.
_BEFORE = 750  # The spontaneous rate is counted over the last 500 ms of it.
_LONGEST = 2500  # Nothing later is analysed, so a trial with no change by then ends there.
_HALF_CYCLE = 125
FIRST_CHANGE, _LAST_CHANGE, _LAST_IN_PRACTICE = 625, 5000, 2000
_LEAST_USABLE = 750
_RELEASE, _AFTER = 350, 100
_CATCH = 0.1

PARAMETERS = {
    Parameter("task.flicker", "Hz", 0, 30, "Counterphase frequency; 0 for a steady Gabor"): 4,
    Parameter("task.instruction_trials", "", 0, 10, "Trials that start a block", True): 1,
    Parameter("task.observer", "", 0, 1, "1 adds an observer who releases the lever", True, 0): 1,
}


def schedule(task: Settings, repeats: int, seed: int, period: float = 180.0) -> Schedule:
    """A block shows each trial type of one cue once, and again if a change came too early."""
    trials, rng = timeline.Timeline([*COLUMNS, *_FAR]), stream(seed, "schedule")
    for cue in timeline.shuffled(ATTEND, repeats, rng):
        alone = {"away": ("blank", "blank"), "1": AT_1[0], "2": AT_2[0]}[cue]
        for _ in range(task.count("task.instruction_trials")):
            _add(trials, cue, alone, rng, instruction=True)
        waiting = list(timeline.shuffled(SHOWN[cue], 1, rng))
        while waiting:
            shown = waiting.pop(0)
            if not _add(trials, cue, shown, rng):
                waiting.append(shown)
    return _as_schedule(trials.table(), task, period)


def practice(task: Settings, count: int, seed: int, period: float) -> Schedule:
    """So many trials under each cue, with their changes early enough for most to be seen."""
    trials, rng = timeline.Timeline([*COLUMNS, *_FAR]), stream(seed, "practice")
    for cue in ATTEND:
        for shown in islice(timeline.shuffled(SHOWN[cue], count, rng), count):
            _add(trials, cue, shown, rng, last=_LAST_IN_PRACTICE)
    return _as_schedule(trials.table(), task, period)


def _as_schedule(table: pd.DataFrame, task: Settings, period: float) -> Schedule:
    """The far Gabor is simulated only for an observer."""
    far = bool(task["task.observer"])
    places = {name: place for name, place in PLACES.items() if far or name != "away"}
    stimuli = _stimuli(table, places, task["task.flicker"], period)
    whole = Schedule.of(table, WITH_FAR if far else 2, stimuli)
    away = table[(table["attend"] == "away") & far]
    spans = zip(away["trial_start"], away["trial_end"], strict=True)
    attention = [*whole.drive.attention, *(Attention(*span, PLACES["away"][0]) for span in spans)]
    return Schedule(table, replace(whole.drive, attention=attention))


def _add(
    trials: timeline.Timeline,
    cue: str,
    shown: tuple[str, str],
    rng: np.random.Generator,
    instruction: bool = False,
    last: int = _LAST_CHANGE,
) -> bool:
    """Add a trial, and say whether it can be used. Changes fall on distinct zeros of contrast."""
    times = rng.choice(np.arange(FIRST_CHANGE, last + 1, _HALF_CYCLE), 3, replace=False)
    present = np.array([True, *(stimulus != "blank" for stimulus in shown)])
    change = np.where(present & (rng.random(3) >= _CATCH), times, np.inf)
    cued = change[ATTEND.index(cue)]
    length = int(cued + _RELEASE if cued <= _LONGEST else _LONGEST)
    until = min(change[1], change[2], cued, _LONGEST)
    excluded = "instruction" if instruction else "early_change" if until < _LEAST_USABLE else ""
    onset = trials.now + _BEFORE
    columns = {
        "attend": cue,
        **{f"stim{k}": shown[k - 1] for k in (1, 2)},
        "stim_away": next((name for name in shown if name != "blank"), "preferred"),
        **{
            column: (onset + time) / 1000 if time < length else np.nan
            for (_, _, column), time in zip(PLACES.values(), change, strict=True)
        },
        USABLE_UNTIL: (onset + until) / 1000,
        "excluded": excluded,
    }
    trials.add(_BEFORE + length + _AFTER, [(_BEFORE, _BEFORE + length, columns)])
    return not excluded


def _stimuli(
    table: pd.DataFrame, places: Mapping[str, tuple[int, str, str]], flicker: float, period: float
) -> Iterator[Stimulus]:
    for row, (k, gabor, changes) in product(table.to_dict("records"), places.values()):
        if row[gabor] == "blank":
            continue
        angle, change = timeline.direction(row[gabor], period), row[changes]
        yield Stimulus(row["onset"], np.fmin(change, row["offset"]), k, angle, flicker=flicker)
        if not np.isnan(change):
            yield Stimulus(change, row["offset"], k, angle + period / 2, flicker=flicker)
