"""Lee & Maunsell (2009): attention and stimulus interactions across contrast, in the same cells."""

from collections.abc import Mapping

from analysis.data import designs
from circuit.parameters import Settings
from experiments.studies.shared.speed_change import SpeedChangeStudy
from . import figures, published, recordings, report, results, schedule
from .results import ContrastResult


class LeeMaunsell2009(SpeedChangeStudy[ContrastResult]):
    name = "lee-maunsell-2009"
    title = "Attention and stimulus interactions across contrast in MT"
    citation = "Lee & Maunsell 2009, PLoS ONE 4:e4651"
    repeats = published.REPEATS
    seconds = 80
    plan = schedule.DESIGN
    columns = schedule.COLUMNS
    window = published.WINDOW
    factors = ("stim1", "stim2", "attend", "contrast1", "contrast2", "part")
    design = designs.STIMULI
    conditions = schedule.CONDITIONS
    also_uses = recordings.MAPPING
    targets = published.TARGETS
    plots = figures.PLOTS
    highlights = (*published.KEY, "hit_rate")

    adopt = staticmethod(recordings.adopt)
    all_conditions = staticmethod(recordings.all_conditions)
    finish = staticmethod(schedule.add_mapping)
    values = staticmethod(results.values)
    score = staticmethod(results.score)
    conclude = staticmethod(report.conclude)
    tabulate = staticmethod(report.tabulate)

    def task(self, changes: Mapping[str, object]) -> Settings:
        """The parameters of the 2010 task, with this paper's blanks and cue."""
        own = {"task.blank_min": 141, "task.blank_max": 294, "task.cue": 300}
        return super().task({**own, **changes})
