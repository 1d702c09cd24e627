"""Hara, Pestilli & Gardner (2014): attention in single cells, and in the population's mean."""

from analysis.data import ConditionMeans, Session
from experiments.core.scorecard import Values
from experiments.core.study import Study
from . import figures, published, report, results, schedule, sheet
from .conditions import CONTRASTS
from .observer import SheetObserver, record_with_observer
from .results import SheetResult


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
    needs = columns
    cell_columns = ("kind", "column", "region", "position")
    conditions = 2 * len(CONTRASTS)
    conditions_by_unit = True
    responsive = 0.1  # Most of a sheet lies outside the grating, or prefers another orientation.
    takes_recordings = False
    targets = published.TARGETS
    plots = figures.PLOTS
    highlights = (*published.KEY, "peak_rate", "drive_width", "field_width", "cueing_gain")

    record = staticmethod(record_with_observer)
    responses = staticmethod(results.responses)
    score = staticmethod(results.score)
    conclude = staticmethod(report.conclude)

    def means(self, session: Session) -> ConditionMeans:
        return sheet.series(session, published.RATIO)

    def values(self, session: Session, means: ConditionMeans) -> Values:
        return results.measures(sheet.Sheet.of(session).curves())
