"""Two orthogonal gratings at one location, each at its own contrast, with attention away."""

from itertools import product

from analysis.data import Session
from circuit.drive import Stimulus
from circuit.layout import Layout, Place
from circuit.parameters import Parameter, Settings
from circuit.seeds import stream
from experiments.core.rig import Rig, Schedule
from experiments.tasks import timeline
from .published import CONDITIONS

#: The surround stays blank, but its pool fires spontaneously, as in the other V1 experiment.
LAYOUT = Layout((Place(), Place(field=None)))
COLUMNS = ("orientation1", "contrast1", "orientation2", "contrast2")

_BLANK, _SHOWN = 300, 500
PARAMETERS = {Parameter("task.plaids", "", 1, 12, "Evenly rotated plaids", True): 3}


def record(rig: Rig, task: Settings, repeats: int) -> Session:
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
    return rig.record(Schedule.of(table, LAYOUT, stimuli))
