"""An observer of the sheet, whose contrast threshold a 1-up-2-down staircase finds (Levitt 1971).

It learns which way each quadrant's units move when contrast rises. After both intervals a response
cue tells it which quadrant to answer for. With no such cue it takes the cued one that moved most.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analysis.data import Session
from analysis.stats.descriptive import Floats
from circuit.parameters import Settings
from experiments.core.observer import Counts, Observer, Readout
from experiments.core.rig import Rig
from experiments.observers import readout
from experiments.observers.readout import RidgeReadout
from experiments.tasks.timeline import Timeline
from . import conditions, figures, published, schedule, thresholds
from .conditions import CUES, QUADRANTS
from .published import WINDOW

PRACTICE, STAIRCASE = "practice", "staircase"
STAIRCASES = 6

_FIRST, _STEP, _LEAST = 0.07, 2**0.5, 0.001
_PRACTICE_RISE = 1.0  # Of the pedestal.


@dataclass
class Staircase:
    """The increment falls after two right answers in a row and rises after a wrong one.

    It so settles where 70.7% are right.
    """

    most: float
    level: float = _FIRST
    streak: int = 0

    def update(self, correct: bool) -> None:
        self.streak = (self.streak + 1) % 2 if correct else 0
        step = _STEP if not correct else 1 if self.streak else 1 / _STEP
        self.level = round(min(max(self.level * step, _LEAST), self.most), 5)


class SheetObserver(Observer):
    """It says in which of two intervals a grating had more contrast."""

    stored = {"staircases": ("cues", "staircase", "step", "pedestal", "increment", "correct")}
    targets, plots = published.OBSERVER_TARGETS, figures.OBSERVER_PLOTS

    def analyse(self, session: Session) -> thresholds.Thresholds:
        return thresholds.of(session.behaviour["staircases"])


def take_part(
    rig: Rig, timeline: Timeline, task: Settings, repeats: int, rng: np.random.Generator
) -> tuple[list[pd.DataFrame], dict[str, pd.DataFrame]]:
    """Practise, and run the staircases. Gives what was shown, and the session's behaviour."""
    shown: list[pd.DataFrame] = []
    if not (readouts := _practise(rig, timeline.another(), task, max(8 * repeats, 24), rng)):
        return shown, {}
    length = thresholds.SETTLING + 2 * repeats
    trials = _staircases(rig, timeline, task, readouts, length, rng, shown)
    return shown, {} if trials is None else {"staircases": trials}


def _differences(session: Session, onsets: ArrayLike) -> dict[int, Counts]:
    """By quadrant, trials by units: the spikes of the second interval less those of the first."""
    cells = session.cells.query("kind != 'interneuron'")
    found = {}
    for k in QUADRANTS:
        units = list(cells.loc[cells["region"] == k, "unit"])
        counts = session.rates(units, onsets, *WINDOW).T * (WINDOW[1] - WINDOW[0])
        found[k] = (counts[1::2] - counts[::2]).astype(np.float32)
    return found


def _practise(
    rig: Rig,
    timeline: Timeline,
    task: Settings,
    count: int,
    rng: np.random.Generator,
) -> dict[int, dict[int, Readout]]:
    """A read-out for each number of cues and each quadrant, from so many trials.

    All four gratings are attended as strongly as under those cues, and are raised together, so
    that each trial teaches every quadrant.
    """
    pedestal, raised = task["task.pedestal"], rng.permutation(np.arange(count) % 2 + 1)
    for cues, interval in product(CUES, raised):
        rise = min(_PRACTICE_RISE * pedestal, 1 - pedestal)
        field, change = (
            schedule.Field.of(task, cues),
            (conditions.EVERY_QUADRANT, int(interval), rise),
        )
        schedule.add_trial(
            timeline, PRACTICE, field, QUADRANTS, [pedestal] * len(QUADRANTS), change
        )
    shown = timeline.table()
    if not (session := rig.practise(schedule.to_drive(shown))):
        return {}
    # Swapping the intervals swaps the answer, so each trial teaches both ways round.
    second = np.r_[raised == 2, raised == 1]
    return {
        cues: {
            k: readout.trained(rig.readout or RidgeReadout, np.r_[x, -x], second)
            for k, x in _differences(session, onsets).items()
        }
        for cues, onsets in zip(CUES, np.split(shown["onset"].to_numpy(), len(CUES)), strict=True)
    }


def _staircases(
    rig: Rig,
    timeline: Timeline,
    task: Settings,
    readouts: dict[int, dict[int, Readout]],
    length: int,
    rng: np.random.Generator,
    shown: list[pd.DataFrame],
) -> pd.DataFrame | None:
    """All staircases are interleaved, and each round gives every one its next trial."""
    pedestal = task["task.pedestal"]
    stairs = {(cues, k): Staircase(1 - pedestal) for cues in CUES for k in range(1, STAIRCASES + 1)}
    rows = []
    for step in range(1, length + 1):
        cued = [sorted(rng.choice(QUADRANTS, cues, replace=False)) for cues, _ in stairs]
        raised = rng.integers(1, 3, len(stairs))
        targets = [int(rng.choice(places)) for places in cued]
        for stair, places, target, interval in zip(
            stairs.values(), cued, targets, raised, strict=True
        ):
            field, change = (
                schedule.Field.of(task, len(places)),
                (target, int(interval), stair.level),
            )
            schedule.add_trial(
                timeline, STAIRCASE, field, places, [pedestal] * len(QUADRANTS), change
            )
        shown.append(timeline.table().assign(excluded=STAIRCASE))
        session = rig.show(schedule.to_drive(shown[-1]), "Running the staircases")
        if rig.runaway:
            return None
        heeded = [[target] for target in targets] if task["task.response_cue"] else cued
        differences = _differences(session, shown[-1]["onset"])
        by_cues = {cues: choose(own, differences, heeded) for cues, own in readouts.items()}
        answers = [by_cues[cues][k] for k, (cues, _) in enumerate(stairs)]
        for trial, (key, stair), answer, interval in zip(
            shown[-1]["trial"][::2], stairs.items(), answers, raised, strict=True
        ):
            rows.append(
                (trial, *key, step, pedestal, stair.level, interval, answer, answer == interval)
            )
            stair.update(answer == interval)
    columns = [
        "trial",
        "cues",
        "staircase",
        "step",
        "pedestal",
        "increment",
        "interval",
        "answer",
        "correct",
    ]
    return pd.DataFrame(rows, columns=columns)


def choose(
    readouts: dict[int, Readout], differences: dict[int, Counts], cued: list[list[int]]
) -> NDArray[np.int_]:
    """Each trial's answer, 1 or 2, from the cued quadrant whose evidence is strongest."""
    evidence: Floats = np.transpose(
        [readout.evidence(readouts[k], differences[k]) for k in QUADRANTS]
    )
    heeded = np.where([np.isin(QUADRANTS, places) for places in cued], evidence, 0)
    return np.asarray(1 + (heeded[np.arange(len(heeded)), np.abs(heeded).argmax(axis=1)] > 0))
