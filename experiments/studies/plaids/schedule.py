"""Two orthogonal gratings at one location, each at its own contrast, with attention away."""

from collections.abc import Mapping
from itertools import product

from analysis.data import Session
from circuit.drive import Drive, Stimulus
from circuit.layout import Layout, Place
from circuit.parameters import Parameter, Settings
from circuit.seeds import stream
from experiments.core.result import with_defaults
from experiments.core.rig import Rig, Schedule
from experiments.tasks import timeline

#: The surround stays blank, but its pool fires spontaneously, as in the other V1 experiment.
LAYOUT = Layout((Place(), Place(field=None)))
#: Two gratings of 50% fill the screen's range.
CONTRASTS = (0.0, 0.03125, 0.0625, 0.125, 0.25, 0.5)
CONDITIONS = list(product(CONTRASTS, repeat=2))
COLUMNS = (
    *timeline.FIRST,
    "orientation1",
    "contrast1",
    "orientation2",
    "contrast2",
    *timeline.LAST,
)

_BLANK, _SHOWN = 300, 500
_DEFAULTS = {Parameter("task.plaids", "", 1, 12, "Evenly rotated plaids", True): 3}


def task(changes: Mapping[str, object]) -> Settings:
    """The task's parameters."""
    return with_defaults(_DEFAULTS, changes)


def conduct(rig: Rig, task: Settings, repeats: int) -> Session:
    """Show every pair of contrasts at each rotation, so that some plaid suits each unit."""
    trials, rng = timeline.Timeline(COLUMNS), stream(rig.seed, "schedule")
    count, apart = task.count("task.plaids"), rig.period / 2
    plaids = list(product((apart * k / count for k in range(count)), CONDITIONS))
    for angle, (first, second) in timeline.shuffled(plaids, repeats, rng):
        shown = {
            "orientation1": angle,
            "contrast1": first,
            "orientation2": angle + apart,
            "contrast2": second,
        }
        trials.add(_BLANK + _SHOWN + 100, [(_BLANK, _BLANK + _SHOWN, shown)])
    table = trials.table()
    stimuli = [
        Stimulus(row["onset"], row["offset"], 1, row[f"orientation{k}"], row[f"contrast{k}"])
        for row in table.to_dict("records")
        for k in (1, 2)
    ]
    drive = Drive(trials.now / 1000, LAYOUT, stimuli, breaks=list(table["trial_start"]))
    return rig.record(Schedule(table, drive))
