"""Ghose & Maunsell (2008): how V4 sums two stimuli, and where attention's gain acts."""

from experiments.base import Experiment
from experiments.ghose_maunsell_2008 import answer, figures, published, recipe, schedule
from experiments.study import Study

EXPERIMENT: Experiment[recipe.SummationResult] = Experiment(
    name="ghose-maunsell-2008",
    title="Spatial summation and attention in V4",
    citation="Ghose & Maunsell 2008, J Neurosci 28:5115",
    preset="v4",
    repeats=24,
    seconds=125,
    columns=schedule.COLUMNS,
    windows={"rate": published.WINDOW},
    highlights=(*published.KEY, "alpha", "n", "attended_gain"),
    task=schedule.task,
    conduct=schedule.conduct,
    **Study(
        targets=published.TARGETS,
        conditions=schedule.CONDITIONS,
        responses=recipe.responses,
        summarise=recipe.summarise,
        measure=recipe.measure,
        analyse=recipe.analyse,
        answer=answer.answer,
        plots=figures.PLOTS,
        exhibits=answer.exhibits,
    ).fields(),
)
