"""Four gratings in two intervals under one, two or four cues, and a full contrast series."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from circuit.drive import Attention, Drive, Stimulus, ticks
from circuit.layout import Layout, Place
from circuit.parameters import Parameter, Settings
from circuit.seeds import stream
from experiments.tasks import timeline
from .conditions import (
    CONTRASTS,
    CUES,
    OTHER_FIELD,
    OTHER_RATIO,
    PEDESTALS,
    POSITIONS,
    QUADRANTS,
    RATIOS,
    REST,
    SCAN_RATIOS,
    shown_at,
)
from .published import DRIVE_WIDTH, RATIO

LAYOUT = Layout(
    tuple(
        Place(field, position, quadrant)
        for field, (quadrant, position) in enumerate(product(QUADRANTS, POSITIONS), start=1)
    ),
    features=True,
)

#: Those that every stored run has. Today's also have the rest of `Field`, and ``cue_onset``.
COLUMNS = (
    *("part", "interval", "ratio", "cues"),
    *("cued", *(f"contrast{k}" for k in QUADRANTS), "target", "increment"),
)

# In milliseconds. The circuit has no slow state, so a brief cue serves where nothing is scanned.
_CUE, _BRIEF_CUE, _STIMULUS, _BETWEEN, _AFTER = 1000, 300, 600, 300, 100

PARAMETERS = {
    Parameter("task.increment", "", 0, 0.5, "Contrast added to the target in one interval"): 0.03,
    Parameter("task.observer", "", 0, 1, "1 adds an observer's staircases", True): 1,
    Parameter("task.pedestal", "", 0.01, 0.5, "Contrast of the gratings in the staircases"): 0.125,
    Parameter("task.response_cue", "", 0, 1, "1 tells the observer the target's place", True, 0): 1,
    Parameter("task.divided", "", 0, 1, "1 divides attention among the cued places", True, 0): 1,
    Parameter("task.other_widths", "", 0, 1, "1 scans three other attention fields", True, 0): 1,
}


class Field(NamedTuple):
    """A trial's attention: its width over the grating's, and its share of the whole gain.

    With `feature` it also selects the grating's orientation. With `baseline` it adds the circuit's
    modifiable baseline.
    """

    ratio: float = RATIO
    strength: float = 1.0
    feature: int = 0
    baseline: int = 1

    @classmethod
    def of(cls, task: Settings, cues: int, ratio: float = RATIO) -> "Field":
        """In a trial of the paper's task."""
        return cls(ratio, 1 / cues if task["task.divided"] else 1.0)


def lay_out(
    task: Settings, repeats: int, seed: int
) -> tuple[timeline.Timeline, np.random.Generator]:
    """The scans of the task, and then the series, whose `repeats` are rounded up to be even."""
    trials = timeline.Timeline([*COLUMNS, *Field._fields, "cue_onset"])
    rng = stream(seed, "schedule")
    for ratio, _ in product(SCAN_RATIOS if task["task.other_widths"] else [RATIO], range(repeats)):
        # Within such a set each quadrant shows each pedestal once under each number of cues.
        orders = {cues: [rng.permutation(PEDESTALS) for _ in QUADRANTS] for cues in CUES}
        for cues, turn in timeline.shuffled(list(product(CUES, range(len(PEDESTALS)))), 1, rng):
            cued = sorted(rng.choice(QUADRANTS, cues, replace=False))
            pedestals = [order[turn] for order in orders[cues]]
            change = (int(rng.choice(cued)), int(rng.integers(1, 3)), task["task.increment"])
            add_trial(trials, "task", Field.of(task, cues, ratio), cued, pedestals, change)
    fields = [Field(ratio, 1.0, *kind) for ratio, kind in product(RATIOS, np.ndindex(2, 2))]
    series = list(product(fields, CONTRASTS, ((1, 3), (2, 4))))
    for field, contrast, pair in timeline.shuffled(series, -(-repeats // 2), rng):
        add_trial(trials, "series", field, pair, [contrast] * len(QUADRANTS))
    return trials, rng


def add_trial(
    trials: timeline.Timeline,
    part: str,
    field: Field,
    cued: Sequence[int],
    pedestals: Sequence[float],
    change: tuple[int, int, float] = (0, 0, 0.0),
) -> None:
    """`change` is the target's quadrant, the interval in which it is raised, and by how much."""
    target, raised, increment = change
    rest, cue = (ticks(REST), _CUE) if part == "task" else (0, _BRIEF_CUE)
    other = OTHER_FIELD if field.feature or not field.baseline else ""
    shared = {
        **{"part": part, "cues": len(cued), "cued": " ".join(map(str, cued)), **field._asdict()},
        **{f"contrast{k}": c for k, c in zip(QUADRANTS, pedestals, strict=True)},
        **{"target": target, "excluded": other if field.ratio == RATIO else OTHER_RATIO},
        "cue_onset": (trials.now + rest) / 1000,
    }
    onsets = (rest + cue, rest + cue + _STIMULUS + _BETWEEN)
    shown = [
        (
            onset,
            onset + _STIMULUS,
            {**shared, "interval": k, "increment": increment * (k == raised)},
        )
        for k, onset in enumerate(onsets, start=1)
    ]
    trials.add(onsets[1] + _STIMULUS + _AFTER, shown)


def to_drive(table: pd.DataFrame) -> Drive:
    """Each grating, and each cue, is a Gaussian about the middle of its quadrant's strip."""
    centre = {k: (k - 1) * len(POSITIONS) + POSITIONS.index(0) + 1 for k in QUADRANTS}
    stimuli = [
        Stimulus(onset, offset, centre[k], 0.0, min(contrast, 1), width=DRIVE_WIDTH)
        for k in QUADRANTS
        for onset, offset, contrast in zip(
            table["onset"], table["offset"], shown_at(table, k), strict=True
        )
        if contrast
    ]
    trials = table.drop_duplicates("trial")
    attention = [
        Attention(
            row["cue_onset"],
            row["trial_end"],
            centre[int(k)],
            row["strength"],
            row["ratio"] * DRIVE_WIDTH,
            feature=0.0 if row["feature"] else None,
            baseline=bool(row["baseline"]),
        )
        for row in trials.to_dict("records")
        for k in row["cued"].split()
    ]
    return Drive(
        table["trial_end"].max(),
        LAYOUT,
        stimuli,
        attention,
        list(trials["trial_start"]),
        table["trial_start"].min(),
    )
