"""Lee & Maunsell (2009): attention and stimulus interactions across contrast, in the same cells."""

from collections.abc import Mapping
from functools import partial

from analysis.data import ConditionMeans, Session, designs
from circuit.parameters import Settings
from experiments.core.result import Answer
from experiments.core.rig import Rig
from experiments.core.scorecard import Values
from experiments.core.study import Study
from experiments.observers.monkey import VirtualMonkey
from experiments.observers.monkey.play import play
from experiments.studies.lee_maunsell_2009 import figures, published, report, results, schedule
from experiments.studies.lee_maunsell_2009.results import ContrastResult
from experiments.tasks.speed_change import settings
from experiments.tasks.timeline import Timeline


class LeeMaunsell2009(Study[ContrastResult]):
    name = "lee-maunsell-2009"
    title = "Attention and stimulus interactions across contrast in MT"
    citation = "Lee & Maunsell 2009, PLoS ONE 4:e4651"
    repeats = 40
    seconds = 80
    parameters = settings.PARAMETERS
    columns = schedule.COLUMNS
    observer = VirtualMonkey()
    quick = {"task.compact": 1}
    window = published.WINDOW
    factors = ("stim1", "stim2", "attend", "contrast1", "contrast2", "part")
    design = designs.STIMULI
    conditions = schedule.CONDITIONS
    targets = published.TARGETS
    plots = figures.PLOTS
    highlights = (*published.KEY, "hit_rate")

    def task(self, changes: Mapping[str, object]) -> Settings:
        """The parameters of the 2010 task, with this paper's blanks and cue."""
        own = {"task.blank_min": 141, "task.blank_max": 294, "task.cue": 300}
        return settings.checked(super().task({**own, **changes}))

    def record(self, rig: Rig, task: Settings, repeats: int) -> Session:
        rig.expect_one_column()
        if not settings.has_monkey(task):
            return rig.record(schedule.schedule(task, repeats, rig.seed, rig.period))
        trials = Timeline((*self.columns, "speed_change"))
        finish = partial(schedule.add_mapping, trials, task, repeats)
        return play(rig, schedule.DESIGN, trials, task, repeats, finish)

    def values(self, session: Session, means: ConditionMeans) -> Values:
        return results.measures(session, means)

    def score(self, session: Session, means: ConditionMeans) -> ContrastResult:
        return results.analyse(session, means)

    def conclude(self, result: ContrastResult) -> Answer:
        return report.answer(result)
