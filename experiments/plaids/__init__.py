"""Cross-orientation suppression: a test grating with an orthogonal mask laid over it."""

from experiments.base import Experiment
from experiments.plaids import figures, recipe, schedule
from experiments.study import Study

EXPERIMENT: Experiment[recipe.PlaidResult] = Experiment(
    name="plaids",
    title="Cross-orientation suppression by superimposed gratings",
    citation="after Carandini, Heeger & Movshon 1997, J Neurosci 17:8621",
    preset="v1",
    repeats=12,
    seconds=100,
    columns=schedule.COLUMNS,
    windows={"rate": recipe.WINDOW},
    task=schedule.task,
    conduct=schedule.conduct,
    layout=schedule.LAYOUT,
    conditions_by_unit=True,
    **Study(
        targets=recipe.TARGETS,
        conditions=len(schedule.CONDITIONS),
        responses=recipe.responses,
        summarise=recipe.summarise,
        measure=recipe.measure,
        analyse=recipe.analyse,
        answer=figures.answer,
        plots=figures.PLOTS,
    ).fields(),
)
