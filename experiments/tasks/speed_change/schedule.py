"""Lays trials end to end, until each condition has its usable repeats."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, cycle

import numpy as np
import pandas as pd

from circuit.drive import Attention, Drive, Stimulus
from circuit.layout import Layout, Place
from circuit.parameters import Settings
from experiments.tasks.speed_change import settings as t
from experiments.tasks.speed_change.conditions import IN_FIELD, STIMULUS, STIMULUS_AT
from experiments.tasks.speed_change.trials import Slot, Trial, draw_trial
from experiments.tasks.timeline import Timeline, direction, shuffled

Shown = Mapping[str, object]

WITH_FAR = Layout((Place(), Place(), Place(field=2, region=2, recorded=False)))

_PRACTICE_CHANGES = 0.3


@dataclass(frozen=True)
class TaskDesign:
    """For each cue, the `conditions` to balance and the `places` at which Gabors flash.

    ``complete(trial, slot, condition, rng)`` gives all of a presentation's stimulus columns. The
    condition is None if the presentation is excluded, and its stimuli are then drawn at random.
    """

    conditions: Mapping[str, Sequence[Shown]]
    places: Mapping[str, Sequence[str]]
    complete: Callable[[Trial, Slot, Shown | None, np.random.Generator], Shown]

    def each(self, repeats: int) -> dict[str, list[int]]:
        """The same number of presentations for every condition."""
        return {cue: [repeats] * len(shown) for cue, shown in self.conditions.items()}


def add_trials(
    timeline: Timeline,
    design: TaskDesign,
    task: Settings,
    wanted: Mapping[str, Sequence[int]],
    rng: np.random.Generator,
) -> None:
    """Add trials with exactly the usable presentations `wanted` of each cue's conditions."""
    decks = {cue: _deck(design.conditions[cue], counts, rng) for cue, counts in wanted.items()}
    needed = {cue: sum(counts) for cue, counts in wanted.items()}
    for trial in (_compact_trials if task["task.compact"] else _trials)(design, task, needed, rng):
        _add(timeline, design, task, trial, decks[trial.cue], t.speed_change(task, rng), rng)


def add_practice(
    timeline: Timeline, design: TaskDesign, task: Settings, rng: np.random.Generator
) -> None:
    """Add trials that run on through many changes, so that a read-out has many to learn from."""
    needed = dict.fromkeys(design.conditions, task.count("task.practice") * t.LONGEST_COMPACT)
    for trial in _compact_trials(design, task, needed, rng):
        slots = []
        for slot in trial.slots:
            changed = [
                place for place in design.places[trial.cue] if rng.random() < _PRACTICE_CHANGES
            ]
            others = tuple(place for place in changed if place != trial.cue)
            slots.append(Slot(slot.onset, trial.cue in changed, others, "practice"))
        size = round(task["task.speed_change"], 3)
        _add(timeline, design, task, replace(trial, slots=tuple(slots)), iter(()), size, rng)


def _deck(
    conditions: Sequence[Shown], counts: Sequence[int], rng: np.random.Generator
) -> Iterator[Shown]:
    for turn in range(max(counts)):
        yield from shuffled(
            [c for c, n in zip(conditions, counts, strict=True) if n > turn], 1, rng
        )


def _add(
    timeline: Timeline,
    design: TaskDesign,
    task: Settings,
    trial: Trial,
    deck: Iterator[Shown],
    change: float,
    rng: np.random.Generator,
) -> None:
    first, shown = task.count("task.cue"), []
    for slot in trial.slots:
        columns = {
            "attend": trial.cue,
            **design.complete(trial, slot, None if slot.excluded else next(deck), rng),
            "target": slot.target,
            "distractor": " ".join(slot.distractors),
            "excluded": slot.excluded,
            "speed_change": change,
        }
        shown.append((first + slot.onset, first + slot.onset + STIMULUS, columns))
    timeline.add(first + trial.length, shown)


def to_drive(presentations: pd.DataFrame, period: float = 360.0, far: bool = False) -> Drive:
    """What the circuit is shown. Only a monkey needs the `far` location: it shares nothing."""
    trials = presentations.drop_duplicates("trial")
    places = {place: k for k, place in enumerate(STIMULUS_AT, start=1) if far or place in IN_FIELD}
    stimuli = []
    for row in presentations.to_dict("records"):
        changed = [*row["distractor"].split(), *[row["attend"]] * row["target"]]
        for place, location in places.items():
            if (name := row[STIMULUS_AT[place]]) != "blank":
                contrast = row.get(STIMULUS_AT[place].replace("stim", "contrast"), 1.0)
                speed = 1 + row["speed_change"] * (place in changed)
                angle = direction(name, period, turn=360)
                stimuli.append(
                    Stimulus(row["onset"], row["offset"], location, angle, contrast, speed=speed)
                )
    return Drive(
        duration=float(trials["trial_end"].max()),
        locations=WITH_FAR if far else len(IN_FIELD),
        stimuli=stimuli,
        attention=[
            Attention(row["trial_start"], row["trial_end"], places[row["attend"]])
            for row in trials.to_dict("records")
            if row["attend"] in places
        ],
        breaks=list(trials["trial_start"]),
        start=float(trials["trial_start"].min()),
    )


def _compact_trials(
    design: TaskDesign, task: Settings, needed: dict[str, int], rng: np.random.Generator
) -> Iterator[Trial]:
    """The task's blanks, with no change of speed and nothing to exclude: a third of the time."""
    for cue, count in needed.items():
        for done in range(0, count, t.LONGEST_COMPACT):
            gaps = [
                STIMULUS + t.blank(task, rng) for _ in range(min(t.LONGEST_COMPACT, count - done))
            ]
            *onsets, length = accumulate(gaps, initial=0)
            yield Trial(cue, False, tuple(Slot(onset, False, (), "") for onset in onsets), length)


def _trials(
    design: TaskDesign, task: Settings, needed: dict[str, int], rng: np.random.Generator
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
