"""How the monkey decides: it learns from practice, then answers from the cue and the spikes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import Session
from analysis.stats.descriptive import Floats
from analysis.stats.signal_detection import roc_area
from circuit.parameters import Settings
from experiments.core.observer import Counts, Maker, Readout
from experiments.observers import readout
from experiments.observers.monkey.evidence import ANSWERS, milliseconds, peaks
from experiments.tasks.speed_change.conditions import could_change

#: Milliseconds between the moments at which it weighs the evidence.
STEP = 20

_TAUGHT = 240  # Milliseconds after a change at which the read-out is taught to report it.
_FADED = 420
_AT_ONCE = 200  # Trials, so that their counts stay small beside the spikes.
_LEAST_SIGNAL = 0.7  # The ROC area in practice below which it gives up and holds its gaze.
_USUAL_TRIAL = {"distractors": 1.0, "others": 4.0}  # Presentations to be passed over, if any.


def moments(cues: pd.DataFrame, memory: int) -> tuple[NDArray[np.int_], NDArray[np.int_]]:
    """The times in milliseconds at which it looks, and each one's ``trial``.

    `cues` has a row for each trial. It first looks when its memory holds that trial alone.
    """
    first = -(-(milliseconds(cues["trial_start"]) + memory) // STEP)
    number = np.maximum(-(-milliseconds(cues["trial_end"]) // STEP) - first, 0)
    within = np.arange(number.sum()) - np.repeat(np.cumsum(number) - number, number)
    return STEP * (np.repeat(first, number) + within), np.repeat(cues["trial"].to_numpy(), number)


def recent(session: Session, times: NDArray[np.int_], memory: int) -> Counts:
    """Moments by units: the spikes of the last `memory` milliseconds, before each of the times."""
    ends, starts = (session.steps(t / 1000) for t in (times, times - memory))
    units = readout.audible(session)
    counts = np.empty((len(units), len(times)), dtype=np.float32)
    if not len(times):
        return counts.T
    # The edges lie on a grid, so a histogram serves in place of a search for each.
    first, last = starts.min(), ends.max()
    width = np.gcd.reduce(np.r_[starts, ends] - first)
    start, end = (starts - first) // width, (ends - first) // width
    for row, unit in enumerate(units):
        train = session.spikes[unit]
        within = train[slice(*np.searchsorted(train, [first, last]))]
        before = np.bincount((within - first) // width + 1, minlength=end.max() + 1).cumsum()
        counts[row] = before[end] - before[start]
    return counts.T


@dataclass(frozen=True)
class Skill:
    """A cue's read-out. Its evidence is scaled so that the criterion is 1 and no change about 0.

    `area` is the ROC area of changes against none, in practice that it had not learnt from.
    """

    readout: Readout
    zero: float
    criterion: float
    area: float


@dataclass(frozen=True)
class Monkey:
    """A skill for each cue, and a `memory` in milliseconds."""

    skills: Mapping[str, Skill]
    memory: int

    @classmethod
    def train(
        cls, make: Maker, task: Settings, session: Session, practice: pd.DataFrame
    ) -> "Monkey":
        """Learn each cue's read-out and criterion from the practice presentations."""
        memory = task.count("task.readout_window")
        skills = {
            str(cue): _learn(make, session, shown, memory)
            for cue, shown in practice.groupby("attend")
        }
        return cls(skills, memory)

    def watch(self, session: Session, cues: pd.DataFrame) -> pd.DataFrame:
        """The ``evidence`` at each moment. `cues` says only when and where each trial was cued."""
        parts = []
        for (cue, _), own in cues.groupby(["attend", np.arange(len(cues)) // _AT_ONCE]):
            skill, (times, trial) = self.skills[str(cue)], moments(own, self.memory)
            found = readout.evidence(skill.readout, recent(session, times, self.memory))
            scaled = (found - skill.zero) / (skill.criterion - skill.zero)
            parts.append(
                pd.DataFrame({"trial": trial, "time": times / 1000, "evidence": scaled.round(3)})
            )
        return pd.concat(parts).sort_values("time", ignore_index=True)

    def table(self) -> pd.DataFrame:
        """What it learnt, a row for each cue."""
        rows = [(cue, s.area, bool(np.isfinite(s.criterion))) for cue, s in self.skills.items()]
        return pd.DataFrame(rows, columns=["attend", "roc_area", "signal"])


def _learn(make: Maker, session: Session, shown: pd.DataFrame, memory: int) -> Skill:
    times, trial = moments(shown.drop_duplicates("trial"), memory)
    counts, onsets = recent(session, times, memory), milliseconds(shown["onset"])
    target, distractor = shown["target"].to_numpy(), (shown["distractor"] != "").to_numpy()
    changes = np.r_[-_FADED, onsets[target]]
    since = times - changes[np.searchsorted(changes, times, "right") - 1]
    changed = np.abs(since - _TAUGHT) <= STEP
    # Of the rest it is taught those a presentation also fills, and a thinner sample of the others.
    after = times - onsets[np.maximum(np.searchsorted(onsets, times, "right") - 1, 0)]
    quiet = (since >= _FADED) | (since < ANSWERS[0])
    taught = changed | quiet & ((np.abs(after - _TAUGHT) <= STEP) | (times // STEP % 4 == 0))

    found = peaks(times, readout.held_out(make, counts, changed, taught, trial), onsets)
    alone = ~target & ~np.r_[False, target[:-1]]  # A change's evidence lasts into the next slot.
    others = {"distractors": found[alone & distractor], "others": found[alone & ~distractor]}
    area = roc_area(found[target], found[alone & ~distractor & could_change(shown)])
    zero = float(np.nanmedian(others["others"]))
    criterion = _criterion(found[target], others) if area >= _LEAST_SIGNAL else np.inf
    final = readout.trained(make, counts[taught], changed[taught])
    return Skill(final, zero, criterion if criterion > zero else np.inf, area)


def _criterion(targets: Floats, others: Mapping[str, Floats]) -> float:
    """The one under which a usual trial is most often rewarded. Each step is smoothed a little."""
    levels = np.linspace(np.nanmedian(others["others"]), np.nanmax(targets), 200)
    softness = 0.25 * np.nanstd(others["others"]) + 1e-12

    def above(values: Floats) -> Floats:
        steps = (1 + np.tanh((values[~np.isnan(values), None] - levels) / softness)) / 2
        return np.asarray(steps.sum(axis=0) / max(len(steps), 1))

    reward = above(targets) * np.prod(
        [(1 - above(others[k])) ** n for k, n in _USUAL_TRIAL.items()], axis=0
    )
    return float(levels[reward.argmax()])
