"""Ghose & Maunsell (2008): how V4 sums two stimuli, and where attention's gain acts."""

from experiments.core.result import Experiment
from experiments.core.study import Study
from experiments.studies.ghose_maunsell_2008 import figures, published, report, results, schedule

EXPERIMENT: Experiment[results.SummationResult] = Experiment(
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
        responses=results.responses,
        summarise=results.summarise,
        measure=results.measure,
        analyse=results.analyse,
        answer=report.answer,
        plots=figures.PLOTS,
        exhibits=report.exhibits,
    ).fields(),
)
