"""A session with the monkey in it: practice, then trials until every condition has its repeats.

A trial is simulated to its scheduled end, and then cut at the saccade. That is the same as stopping
there, because neither the circuit nor the monkey looks ahead.
"""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from analysis.data import Session
from circuit.parameters import Settings
from circuit.seeds import stream
from experiments.core.rig import Rig
from experiments.observers.monkey.decision import Monkey
from experiments.observers.readout import RidgeReadout
from experiments.tasks.speed_change import settings as t
from experiments.tasks.speed_change.schedule import TaskDesign, add_practice, add_trials, to_drive
from experiments.tasks.timeline import Timeline

#: All that the monkey is told of a trial.
CUE = ["trial", "attend", "trial_start", "trial_end"]

_MOST_ROUNDS = 60
_NEEDED = 0.35  # Seconds from an onset that its response and PSTH need.


def play(
    rig: Rig,
    design: TaskDesign,
    timeline: Timeline,
    task: Settings,
    repeats: int,
    finish: Callable[[np.random.Generator], None],
) -> Session:
    """`finish` adds to the timeline any last trials, in which the monkey only fixates."""
    rng = stream(rig.seed, "schedule")
    apart = timeline.another()
    add_practice(apart, design, task, stream(rig.seed, "practice"))
    practice = apart.table()
    spikes = rig.practise(to_drive(practice, rig.period, far=True))
    monkey = spikes and Monkey.train(rig.readout or RidgeReadout, task, spikes, practice)

    shown: list[pd.DataFrame] = []
    wanted, trials, evidence = design.each(repeats), [], []
    for round_ in range(_MOST_ROUNDS):
        add_trials(timeline, design, task, wanted, rng)
        planned = timeline.table()
        stage = "Making up for saccades" if round_ else "Simulating"
        spikes = rig.show(to_drive(planned, rig.period, far=True), stage)
        if rig.runaway or not monkey:
            return rig.session(pd.concat([*shown, planned], ignore_index=True))
        scored = planned[planned["excluded"] != "instruction"]
        watched = monkey.watch(spikes, scored[CUE].drop_duplicates())
        del spikes  # So that those which are erased free their memory.
        trials.append(outcomes(scored, watched, task.si("task.motor_delay")))
        ends = trials[-1].set_index("trial")["saccade"].dropna()
        rig.erase(
            np.column_stack([ends, planned.groupby("trial")["trial_end"].first()[ends.index]])
        )
        evidence.append(watched[~(watched["time"] > watched["trial"].map(ends))])
        shown.append(cut(planned, ends))
        wanted = _still_wanted(design, wanted, shown[-1])
        if not any(map(any, wanted.values())):
            break
    else:
        missing = sum(map(sum, wanted.values()))
        warnings.warn(
            f"the monkey answered so early that {missing} presentations are lacking", stacklevel=2
        )
    assert monkey
    finish(rng)
    if len(last := timeline.table()):
        shown.append(last)
        rig.show(to_drive(last, rig.period, far=True), "Mapping")
    presentations = pd.concat(shown, ignore_index=True)
    presentations["presentation"] = presentations.index + 1
    return rig.session(
        presentations,
        trials=pd.concat(trials, ignore_index=True),
        evidence=pd.concat(evidence, ignore_index=True),
        practice=monkey.table().assign(speed_change=practice["speed_change"].iloc[0]),
    )


def outcomes(planned: pd.DataFrame, evidence: pd.DataFrame, motor_delay: float) -> pd.DataFrame:
    """Score each trial. The saccade follows the first moment at which the evidence reaches 1."""
    window = t.RESPONSE_WINDOW / 1000
    trials = planned.drop_duplicates("trial").set_index("trial")
    target = planned[planned["target"]].set_index("trial")["onset"].reindex(trials.index)
    decided = evidence[evidence["evidence"] >= 1].groupby("trial")["time"].min()
    decided = decided.reindex(trials.index)
    saccade = (decided + motor_delay).round(3)
    saccade = saccade.where(saccade <= (target + window).round(3).fillna(trials["trial_end"]))

    lures = planned[planned["distractor"] != ""]
    lures = lures[lures["onset"] < lures["trial"].map(decided.where(saccade.notna()))]
    lure = lures.groupby("trial")["onset"].max().reindex(trials.index)
    hit, lured = decided.where(saccade.notna()) > target, (saccade - lure).round(3) <= window
    outcome = np.select(
        [hit, lured, saccade.notna(), target.notna()],
        ["hit", "distractor", "false_alarm", "miss"],
        "correct_rejection",
    )
    table = {
        "attend": trials["attend"],
        "speed_change": trials["speed_change"],
        "outcome": outcome,
        "reaction_time": (saccade - target.where(hit, lure.where(lured))).round(3),
        "start": trials["trial_start"],
        "stop": saccade.fillna(trials["trial_end"]),
        "target_time": target.where(~(saccade <= target)),
        "saccade": saccade,
        "resumed": trials["trial_end"],
    }
    return pd.DataFrame(table).reset_index()


def cut(planned: pd.DataFrame, saccades: pd.Series) -> pd.DataFrame:
    """Drop what came after each saccade, and exclude a presentation whose response it cut short."""
    saccade = planned["trial"].map(saccades)
    spoilt = (planned["excluded"] == "") & (planned["onset"] + _NEEDED > saccade)
    shown = planned.assign(
        excluded=planned["excluded"].mask(spoilt, "saccade"),
        offset=np.fmin(planned["offset"], saccade),
        trial_end=saccade.fillna(planned["trial_end"]),
    )
    return shown[~(planned["onset"] >= saccade)]


def _still_wanted(
    design: TaskDesign, wanted: dict[str, list[int]], shown: pd.DataFrame
) -> dict[str, list[int]]:
    left = {}
    for cue, conditions in design.conditions.items():
        usable = shown[(shown["excluded"] == "") & (shown["attend"] == cue)]
        got = [
            np.all([usable[name].to_numpy() == value for name, value in c.items()], axis=0).sum()
            for c in conditions
        ]
        left[cue] = [int(n - k) for n, k in zip(wanted[cue], got, strict=True)]
    return left
