"""Lee & Maunsell (2010): attention with one or two stimuli in an MT receptive field."""

from collections.abc import Mapping

from analysis.data import ConditionMeans, Session
from analysis.data.pairs import pair_means
from circuit.parameters import Settings
from experiments.core.result import Answer, Panel, Result
from experiments.core.rig import Rig
from experiments.core.scorecard import Values
from experiments.core.study import Study
from experiments.observers.monkey import VirtualMonkey
from experiments.observers.monkey.play import play
from experiments.studies.lee_maunsell_2010 import figures, published, report, results, schedule
from experiments.studies.lee_maunsell_2010.results import PairResult
from experiments.tasks.speed_change import settings
from experiments.tasks.timeline import Timeline


class LeeMaunsell2010(Study[PairResult]):
    name = "lee-maunsell-2010"
    title = "Attention with one or two stimuli in an MT receptive field"
    citation = "Lee & Maunsell 2010, J Neurosci 30:3058"
    repeats = 33
    seconds = 75
    parameters = settings.PARAMETERS
    columns = schedule.COLUMNS
    observer = VirtualMonkey()
    quick = {"task.compact": 1}
    window = published.WINDOWS[""]
    factors = ("stim1", "stim2", "attend")
    windows = {f"rate{suffix}": window for suffix, window in published.WINDOWS.items()}
    targets = published.TARGETS
    goals = published.GOALS
    plots = figures.PLOTS
    highlights = (
        *(f"{name}_modulation" for name in published.MODULATIONS),
        *("two_preferred_over_one", "fano_factor", "noise_correlation"),
        *("variance_explained", "u", "hit_rate"),
    )

    def __init__(self, over_time: bool = True) -> None:
        """Without `over_time` the slow fits in sliding windows are left out."""
        self.over_time = over_time

    def task(self, changes: Mapping[str, object]) -> Settings:
        return settings.checked(super().task(changes))

    def record(self, rig: Rig, task: Settings, repeats: int) -> Session:
        rig.expect_one_column()
        if not settings.has_monkey(task):
            return rig.record(schedule.schedule(task, repeats, rig.seed, rig.period))
        return play(rig, schedule.DESIGN, Timeline((*self.columns, "speed_change")), task, repeats)

    def means(self, session: Session) -> ConditionMeans:
        return pair_means(self.responses(session, self.window))

    def values(self, session: Session, means: ConditionMeans) -> Values:
        return results.measures(session, means)

    def score(self, session: Session, means: ConditionMeans) -> PairResult:
        return results.analyse(session, "ok", self.over_time)

    def unscored(self, session: Session, state: str) -> Result:
        return results.analyse(session, state, over_time=False)

    def conclude(self, result: PairResult) -> Answer:
        return report.answer(result)

    def own_panels(self, result: PairResult) -> list[Panel]:
        return figures.panels(result)
