"""Four gratings in two intervals under one, two or four cues, and a full contrast series."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from circuit.drive import Attention, Drive, Stimulus
from circuit.layout import Layout, Place
from circuit.parameters import Parameter, Settings
from circuit.seeds import stream
from experiments.tasks import timeline
from .conditions import (
    CONTRASTS,
    CUES,
    OTHER_RATIO,
    PEDESTALS,
    POSITIONS,
    QUADRANTS,
    RATIOS,
    shown_at,
)
from .published import DRIVE_WIDTH, RATIO

LAYOUT = Layout(
    tuple(
        Place(field, position, quadrant)
        for field, (quadrant, position) in enumerate(product(QUADRANTS, POSITIONS), start=1)
    )
)

COLUMNS = (
    *("part", "interval", "ratio", "cues"),
    *("cued", *(f"contrast{k}" for k in QUADRANTS), "target", "increment"),
)

# In milliseconds.
_CUE, _STIMULUS, _BETWEEN, _AFTER = 1000, 600, 300, 100

PARAMETERS = {
    Parameter("task.increment", "", 0, 0.5, "Contrast added to the target in one interval"): 0.03,
    Parameter("task.observer", "", 0, 1, "1 adds an observer's staircases", True): 1,
    Parameter("task.pedestal", "", 0.01, 0.5, "Contrast of the gratings in the staircases"): 0.125,
}


def lay_out(
    task: Settings, repeats: int, seed: int
) -> tuple[timeline.Timeline, np.random.Generator]:
    """The paper's two parts. The series' `repeats` are rounded up to an even number."""
    trials, rng = timeline.Timeline(COLUMNS), stream(seed, "schedule")
    for _ in range(repeats):
        # Within such a set each quadrant shows each pedestal once under each number of cues.
        orders = {cues: [rng.permutation(PEDESTALS) for _ in QUADRANTS] for cues in CUES}
        for cues, turn in timeline.shuffled(list(product(CUES, range(len(PEDESTALS)))), 1, rng):
            cued = sorted(rng.choice(QUADRANTS, cues, replace=False))
            pedestals = [order[turn] for order in orders[cues]]
            change = (int(rng.choice(cued)), int(rng.integers(1, 3)), task["task.increment"])
            add_trial(trials, "task", RATIO, cued, pedestals, change)
    series = list(product(RATIOS, CONTRASTS, ((1, 3), (2, 4))))
    for ratio, contrast, pair in timeline.shuffled(series, -(-repeats // 2), rng):
        add_trial(trials, "series", ratio, pair, [contrast] * len(QUADRANTS))
    return trials, rng


def add_trial(
    trials: timeline.Timeline,
    part: str,
    ratio: float,
    cued: Sequence[int],
    pedestals: Sequence[float],
    change: tuple[int, int, float] = (0, 0, 0.0),
) -> None:
    """`change` is the target's quadrant, the interval in which it is raised, and by how much."""
    target, raised, increment = change
    shared = {
        **{"part": part, "ratio": ratio, "cues": len(cued), "cued": " ".join(map(str, cued))},
        **{f"contrast{k}": c for k, c in zip(QUADRANTS, pedestals, strict=True)},
        **{"target": target, "excluded": "" if ratio == RATIO else OTHER_RATIO},
    }
    onsets = (_CUE, _CUE + _STIMULUS + _BETWEEN)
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
            row["trial_start"], row["trial_end"], centre[int(k)], width=row["ratio"] * DRIVE_WIDTH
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
