"""A bar in the receptive field, with or without a surround of bars, attended or not."""

from collections.abc import Sequence

from circuit.drive import Attention, Drive, Stimulus
from circuit.layout import Layout, Place
from circuit.parameters import Parameter, Settings
from circuit.seeds import stream
from experiments.core.rig import Schedule
from experiments.tasks import timeline
from .published import CONDITIONS, OTHER_SITE

#: Location 1 is the receptive field. Location 2, the surround, has a pool but excites no unit.
LAYOUT = Layout((Place(), Place(field=None)))
COLUMNS = ("attend", "orientation", "surround", "site")

COMPARED_SITES = ("pools", "afferents", "additive")
_SHORTEST, _LONGEST, _AFTER = 500, 800, 100

PARAMETERS = {
    Parameter("task.contrast", "", 0.01, 1, "Contrast of all the bars"): 0.32,
    Parameter("task.delay", "ms", 300, 2000, "From the cue to the bars", True): 500,
    Parameter("task.other_sites", "", 0, 1, "1 repeats it with attention at other sites", True): 1,
}


def schedule(
    task: Settings, repeats: int, seed: int, sites: Sequence[str], period: float = 180.0
) -> Schedule:
    """All conditions are interleaved. The first of the `sites` stands for the circuit's own.

    The orientations go once round the circuit's `period`.
    """
    trials, rng = timeline.Timeline(COLUMNS), stream(seed, "schedule")
    onset, contrast = task.count("task.delay"), task["task.contrast"]
    for site in sites:
        for attend, orientation, surround in timeline.shuffled(CONDITIONS, repeats, rng):
            offset = onset + int(rng.integers(_SHORTEST, _LONGEST + 1))
            columns = {"attend": attend, "orientation": orientation, "surround": surround}
            columns |= {"site": site, "excluded": "" if site == sites[0] else OTHER_SITE}
            trials.add(offset + _AFTER, [(onset, offset, columns)])
    table = trials.table()
    stimuli, attention = [], []
    for row in table.to_dict("records"):
        if row["orientation"] != "blank":
            angle = float(row["orientation"]) * period / 180
            stimuli.append(Stimulus(row["onset"], row["offset"], 1, angle, contrast))
        if row["surround"]:
            stimuli.append(Stimulus(row["onset"], row["offset"], 2, None, contrast))
        if row["attend"] == "1":
            forced = row["site"] if row["excluded"] else None
            attention.append(Attention(row["trial_start"], row["trial_end"], 1, site=forced))
    drive = Drive(trials.now / 1000, LAYOUT, stimuli, attention, list(table["trial_start"]))
    return Schedule(table, drive)
