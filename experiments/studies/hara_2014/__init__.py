"""Hara, Pestilli & Gardner (2014): attention in single cells, and in the population's mean."""

from analysis.data import ConditionMeans, Responses, Session
from analysis.data.responses import Window
from circuit.parameters import Settings
from experiments.core.result import Answer
from experiments.core.rig import Rig
from experiments.core.scorecard import Values
from experiments.core.study import Study
from experiments.studies.hara_2014 import figures, published, report, results, schedule, sheet
from experiments.studies.hara_2014.conditions import CONTRASTS
from experiments.studies.hara_2014.observer import SheetObserver, record_with_observer
from experiments.studies.hara_2014.results import SheetResult


class Hara2014(Study[SheetResult]):
    name = "hara-2014"
    title = "Attention across a retinotopic population"
    citation = "Hara, Pestilli & Gardner 2014, Front Comput Neurosci 8:12"
    preset = "sheet"
    layout = schedule.LAYOUT
    repeats = 12
    seconds = 320
    parameters = schedule.PARAMETERS
    columns = schedule.COLUMNS
    observer = SheetObserver()
    quick = {"task.observer": 0}
    window = published.WINDOW
    factors = ("part", "cues", "contrast", "attend")
    conditions = 2 * len(CONTRASTS)
    conditions_by_unit = True
    responsive = 0.1  # Most of a sheet lies outside the grating, or prefers another orientation.
    targets = published.TARGETS
    plots = figures.PLOTS
    highlights = (*published.KEY, "peak_rate", "drive_width", "field_width", "cueing_gain")

    def record(self, rig: Rig, task: Settings, repeats: int) -> Session:
        return record_with_observer(rig, task, repeats)

    def responses(self, session: Session, window: Window) -> Responses:
        return results.responses(session, window)

    def means(self, session: Session) -> ConditionMeans:
        return sheet.series(session, published.RATIO)

    def values(self, session: Session, means: ConditionMeans) -> Values:
        return results.measures(sheet.Sheet.of(session).curves())

    def score(self, session: Session, means: ConditionMeans) -> SheetResult:
        return results.analyse(session, means)

    def conclude(self, result: SheetResult) -> Answer:
        return report.answer(result)
