"""The 48 conditions: 16 pairs in the receptive field, under each of three cues."""

from itertools import product

import numpy as np

from analysis.data.pairs import ATTEND, STIMULI
from experiments.tasks.speed_change.conditions import STIMULUS_AT
from experiments.tasks.speed_change.schedule import Shown, TaskDesign
from experiments.tasks.speed_change.trials import Slot, Trial

COLUMNS = ("attend", *STIMULUS_AT.values(), "target", "distractor")


def _complete(trial: Trial, slot: Slot, condition: Shown | None, rng: np.random.Generator) -> Shown:
    shown = {}
    for place, column in STIMULUS_AT.items():
        cued = place == trial.cue
        if trial.instruction and not cued:
            shown[column] = "blank"
        else:
            # A blank cannot change speed.
            changes = (cued and slot.target) or place in slot.distractors
            shown[column] = STIMULI[rng.integers(int(changes), len(STIMULI))]
    return {**shown, **(condition or {})}


_PAIRS = [{"stim1": first, "stim2": second} for first, second in product(STIMULI, STIMULI)]
DESIGN = TaskDesign(dict.fromkeys(ATTEND, _PAIRS), dict.fromkeys(ATTEND, ATTEND), _complete)
