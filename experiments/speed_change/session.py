"""Lays trials end to end, until each condition has its usable repeats."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, cycle

import numpy as np
import pandas as pd

from circuit.drive import Attention, Drive, Stimulus
from circuit.parameters import Settings
from experiments.speed_change import task as t
from experiments.speed_change.trials import Slot, Trial, draw_trial
from experiments.timeline import Timeline, direction, shuffled

Shown = Mapping[str, object]

#: The column that names the stimulus at each place.
STIMULUS_AT = {"1": "stim1", "2": "stim2", "away": "stim_away"}
IN_FIELD = ("1", "2")


@dataclass(frozen=True)
class Design:
    """For each cue, the `conditions` to balance and the `places` at which Gabors flash.

    ``complete(trial, slot, condition, rng)`` gives all of a presentation's stimulus columns. The
    condition is None if the presentation is excluded, and its stimuli are then drawn at random.
    """

    conditions: Mapping[str, Sequence[Shown]]
    places: Mapping[str, Sequence[str]]
    complete: Callable[[Trial, Slot, Shown | None, np.random.Generator], Shown]


def add_trials(
    timeline: Timeline, design: Design, task: Settings, repeats: int, rng: np.random.Generator
) -> None:
    """Add trials that hold exactly `repeats` usable presentations of each condition."""
    decks = {cue: shuffled(shown, repeats, rng) for cue, shown in design.conditions.items()}
    needed = {cue: repeats * len(shown) for cue, shown in design.conditions.items()}
    first = task.count("task.cue")
    for trial in (_compact_trials if task["task.compact"] else _trials)(design, task, needed, rng):
        shown = []
        for slot in trial.slots:
            condition = None if slot.excluded else next(decks[trial.cue])
            columns = {
                "attend": trial.cue,
                **design.complete(trial, slot, condition, rng),
                "target": slot.target,
                "distractor": " ".join(slot.distractors),
                "excluded": slot.excluded,
            }
            shown.append((first + slot.onset, first + slot.onset + t.STIMULUS, columns))
        timeline.add(first + trial.length, shown)


def to_drive(presentations: pd.DataFrame, period: float = 360.0) -> Drive:
    """What reaches the recorded units. The far location shares no input or pool with them."""
    trials = presentations.drop_duplicates("trial")
    return Drive(
        duration=float(trials["trial_end"].max()),
        locations=len(IN_FIELD),
        stimuli=[
            Stimulus(
                row["onset"],
                row["offset"],
                int(place),
                direction(row[STIMULUS_AT[place]], period),
                row.get(f"contrast{place}", 1.0),
            )
            for row in presentations.to_dict("records")
            for place in IN_FIELD
            if row[STIMULUS_AT[place]] != "blank"
        ],
        attention=[
            Attention(row["trial_start"], row["trial_end"], int(row["attend"]))
            for row in trials.to_dict("records")
            if row["attend"] in IN_FIELD
        ],
        breaks=list(trials["trial_start"]),
    )


def _compact_trials(
    design: Design, task: Settings, needed: dict[str, int], rng: np.random.Generator
) -> Iterator[Trial]:
    """The task's blanks, with no change of speed and nothing to exclude: a third of the time."""
    for cue, count in needed.items():
        for done in range(0, count, t.LONGEST_COMPACT):
            gaps = [
                t.STIMULUS + t.blank(task, rng) for _ in range(min(t.LONGEST_COMPACT, count - done))
            ]
            *onsets, length = accumulate(gaps, initial=0)
            yield Trial(cue, False, tuple(Slot(onset, False, (), "") for onset in onsets), length)


def _trials(
    design: Design, task: Settings, needed: dict[str, int], rng: np.random.Generator
) -> Iterator[Trial]:
    cues = cycle(list(shuffled(list(needed), 1, rng)))
    previous = None
    while any(needed.values()):
        cue = next(cues)
        if not needed[cue]:
            continue
        if cue != previous:
            for _ in range(t.INSTRUCTION_TRIALS):
                yield draw_trial(task, rng, cue, design.places[cue], instruction=True)
        previous = cue
        left = task.count("task.trials_per_cue")
        while left and needed[cue]:
            trial = draw_trial(task, rng, cue, design.places[cue], instruction=False)
            # Near a cue's end, a trial that would overshoot is drawn again: counts come out exact
            # with no exclusion that the paper lacks.
            if trial.usable <= needed[cue]:
                needed[cue] -= trial.usable
                left -= 1
                yield trial
