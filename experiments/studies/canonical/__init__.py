"""The textbook signs of normalization (Carandini & Heeger 2012), tested on any circuit."""

from analysis.data import ConditionMeans, Responses, Session
from analysis.data.responses import Window
from circuit.layout import Layout
from circuit.parameters import Settings
from experiments.core.result import Answer, ReportTable
from experiments.core.rig import Rig
from experiments.core.scorecard import Values
from experiments.core.study import Study
from experiments.studies.canonical import figures, published, report, results, schedule
from experiments.studies.canonical.conditions import FLASHES
from experiments.studies.canonical.results import SignsResult


class Canonical(Study[SignsResult]):
    name = "canonical"
    title = "The textbook signs of normalization"
    citation = "after Carandini & Heeger 2012, Nat Rev Neurosci 13:51"
    repeats = 40
    seconds = 30
    parameters = schedule.PARAMETERS
    columns = schedule.COLUMNS
    quick = {"task.tuning": 0}
    layout = schedule.layout(schedule.LOCATIONS)
    window = published.WINDOW
    factors = ("stim1", "stim2", "attend", "contrast1", "contrast2")
    conditions = len(FLASHES)
    conditions_by_unit = True
    targets = published.TARGETS
    plots = figures.PLOTS
    highlights = (
        *("saturation_index", *published.KEY, "winner_lead", "width_ratio", "onset_transient"),
        *("fano_driven", "isi_cv_driven", "correlation_driven", "correlation_change"),
    )

    def layout_of(self, task: Settings) -> Layout:
        return schedule.layout(task.count("task.locations"))

    def record(self, rig: Rig, task: Settings, repeats: int) -> Session:
        return schedule.record(rig, task, repeats)

    def responses(self, session: Session, window: Window) -> Responses:
        return results.responses(session, window)

    def means(self, session: Session) -> ConditionMeans:
        return results.flash_means(session)

    def values(self, session: Session, means: ConditionMeans) -> Values:
        return results.Battery.of(session).measures()

    def score(self, session: Session, means: ConditionMeans) -> SignsResult:
        return results.analyse(session)

    def conclude(self, result: SignsResult) -> Answer:
        return report.answer(result)

    def tabulate(self, result: SignsResult) -> list[ReportTable]:
        return report.tables(result)
