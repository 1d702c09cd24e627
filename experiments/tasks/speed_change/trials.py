"""The timing of one trial: its presentations, speed changes and exclusions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from circuit.parameters import Settings
from experiments.tasks.speed_change import settings as t
from experiments.tasks.speed_change.conditions import STIMULUS


@dataclass(frozen=True)
class Slot:
    """One presentation, before its stimuli are chosen. `onset` is in ms from the trial's first."""

    onset: int
    target: bool
    distractors: tuple[str, ...]
    excluded: str


@dataclass(frozen=True)
class Trial:
    """A series of presentations under one cue. It lasts `length` ms from the first onset."""

    cue: str
    instruction: bool
    slots: tuple[Slot, ...]
    length: int

    @property
    def usable(self) -> int:
        return sum(not slot.excluded for slot in self.slots)


def draw_trial(
    task: Settings, rng: np.random.Generator, cue: str, places: Sequence[str], instruction: bool
) -> Trial:
    """Draw the blanks, the target and the distractors.

    Changes come due at all `places` at one constant rate, and show at the next presentation.
    The first at the cued location is the target, which so has a flat hazard.
    """
    slots = [Slot(0, False, (), "instruction" if instruction else "first_500ms")]
    deadline: int | None = None
    while True:
        gap = STIMULUS + t.blank(task, rng)
        onset = slots[-1].onset + gap
        if onset + STIMULUS > t.LONGEST_SERIES or (deadline is not None and onset >= deadline):
            break
        due = rng.exponential(1000 * task.si("task.target_mean"), len(places)) < gap
        changed = [place for place, now in zip(places, due, strict=True) if now and not deadline]
        target = cue in changed
        distractors = () if instruction else tuple(place for place in changed if place != cue)
        reasons = {
            "instruction": instruction,
            "target": target,
            "after_target": deadline is not None,
            "distractor": bool(distractors),
            "first_500ms": onset < t.FIRST_USABLE_ONSET,
        }
        excluded = next((reason for reason, applies in reasons.items() if applies), "")
        slots.append(Slot(onset, target, distractors, excluded))
        if target:
            deadline = onset + t.RESPONSE_WINDOW
    length = max(slots[-1].onset + STIMULUS + t.AFTER_LAST_STIMULUS, deadline or t.LONGEST_SERIES)
    return Trial(cue, instruction, tuple(slots), length)
