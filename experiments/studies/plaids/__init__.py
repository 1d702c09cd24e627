"""Cross-orientation suppression: a test grating with an orthogonal mask laid over it."""

from analysis.data import ConditionMeans, Responses, Session, designs
from analysis.data.responses import Window
from circuit.parameters import Settings
from experiments.core.result import Answer
from experiments.core.rig import Rig
from experiments.core.scorecard import Values
from experiments.core.study import Study
from experiments.studies.plaids import figures, published, report, results, schedule
from experiments.studies.plaids.results import PlaidResult


class Plaids(Study[PlaidResult]):
    name = "plaids"
    title = "Cross-orientation suppression by superimposed gratings"
    citation = "after Carandini, Heeger & Movshon 1997, J Neurosci 17:8621"
    preset = "v1"
    layout = schedule.LAYOUT
    repeats = 12
    seconds = 100
    parameters = schedule.PARAMETERS
    columns = schedule.COLUMNS
    window = published.WINDOW
    factors = ("stim1", "stim2", "attend", "contrast1", "contrast2")
    design = designs.STIMULI
    conditions = len(published.CONDITIONS)
    conditions_by_unit = True
    targets = published.TARGETS
    plots = figures.PLOTS

    def record(self, rig: Rig, task: Settings, repeats: int) -> Session:
        return schedule.record(rig, task, repeats)

    def responses(self, session: Session, window: Window) -> Responses:
        return results.responses(session, window)

    def values(self, session: Session, means: ConditionMeans) -> Values:
        return results.measures(results.by_contrast(means, means.mean))

    def score(self, session: Session, means: ConditionMeans) -> PlaidResult:
        return results.analyse(session, means)

    def conclude(self, result: PlaidResult) -> Answer:
        return report.answer(result)
