"""Sanayei, Herrero, Distler & Thiele (2015): does attention in V1 act through normalization?"""

from experiments.core.result import Experiment
from experiments.core.study import Study
from experiments.studies.sanayei_2015 import figures, published, report, results, schedule

EXPERIMENT: Experiment[results.SurroundResult] = Experiment(
    name="sanayei-2015",
    title="Attention and surround suppression in V1",
    citation="Sanayei, Herrero, Distler & Thiele 2015, Eur J Neurosci",
    preset="v1",
    repeats=20,
    seconds=195,
    columns=schedule.COLUMNS,
    windows={"rate": published.WINDOW},
    highlights=(
        *published.KEY,
        "amplitude_away",
        "baseline_away",
        "baseline_attended",
        "suppression_index",
        "unnormalized_share",
        "additive_share",
    ),
    task=schedule.task,
    conduct=schedule.conduct,
    layout=schedule.LAYOUT,
    quick={"task.other_sites": 0},
    **Study(
        targets=published.TARGETS,
        conditions=len(schedule.CONDITIONS),
        responses=results.responses,
        summarise=results.summarise,
        measure=results.measure,
        analyse=results.analyse,
        answer=report.answer,
        plots=figures.PLOTS,
        exhibits=report.exhibits,
    ).fields(),
)
