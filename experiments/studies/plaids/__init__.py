"""Cross-orientation suppression: a test grating with an orthogonal mask laid over it."""

from experiments.core.result import Experiment
from experiments.core.study import Study
from experiments.studies.plaids import figures, results, schedule

EXPERIMENT: Experiment[results.PlaidResult] = Experiment(
    name="plaids",
    title="Cross-orientation suppression by superimposed gratings",
    citation="after Carandini, Heeger & Movshon 1997, J Neurosci 17:8621",
    preset="v1",
    repeats=12,
    seconds=100,
    columns=schedule.COLUMNS,
    windows={"rate": results.WINDOW},
    task=schedule.task,
    conduct=schedule.conduct,
    layout=schedule.LAYOUT,
    conditions_by_unit=True,
    **Study(
        targets=results.TARGETS,
        conditions=len(schedule.CONDITIONS),
        responses=lambda session: results.responses(session).table(results.CONDITIONS),
        summarise=results.summarise,
        measure=results.measure,
        analyse=results.analyse,
        answer=figures.answer,
        plots=figures.PLOTS,
    ).fields(),
)
