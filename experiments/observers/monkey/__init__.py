"""The virtual monkey, which answers the speed-change task. `play.play` has it take part."""

from analysis.data import Session
from circuit.layout import Layout
from circuit.parameters import Settings
from experiments.core.observer import Observer
from experiments.core.result import ReportTable, Result
from experiments.observers.monkey import behaviour, figures, report
from experiments.tasks.speed_change.schedule import WITH_FAR
from experiments.tasks.speed_change.settings import has_monkey


class VirtualMonkey(Observer):
    """It reports a change of speed at the cued location with a saccade."""

    stored = {
        "trials": (
            *("trial", "attend", "speed_change", "outcome", "reaction_time"),
            *("start", "stop", "saccade"),
        ),
        "evidence": ("trial", "time", "evidence"),
        "practice": ("attend", "signal", "speed_change"),
    }
    targets = behaviour.TARGETS
    plots = figures.PLOTS
    always = True
    absent = "this run was only replayed, so it has no behaviour; see task.monkey"

    def analyse(self, session: Session) -> behaviour.MonkeyBehaviour:
        return behaviour.MonkeyBehaviour(session)

    def layout(self, task: Settings) -> Layout | None:
        return WITH_FAR if has_monkey(task) else None

    def conclude(self, result: Result) -> list[str]:
        return [report.paragraph(result.behaviour, result.card["simulated"])]

    def tabulate(self, result: Result) -> list[ReportTable]:
        return [report.outcomes(result.behaviour)]
