"""Lee & Maunsell (2009): attention and stimulus interactions across contrast, in the same cells."""

from experiments.core.result import Experiment
from experiments.core.study import Study
from experiments.observers.monkey.report import with_monkey
from experiments.studies.lee_maunsell_2009 import figures, published, report, results, schedule

_REPLAYED: Experiment[results.ContrastResult] = Experiment(
    name="lee-maunsell-2009",
    title="Attention and stimulus interactions across contrast in MT",
    citation="Lee & Maunsell 2009, PLoS ONE 4:e4651",
    preset="mt",
    repeats=40,
    seconds=80,
    columns=schedule.COLUMNS,
    windows={"rate": published.WINDOW},
    highlights=(*published.KEY, "hit_rate"),
    task=schedule.task,
    conduct=schedule.conduct,
    quick={"task.compact": 1},
    **Study(
        targets=published.TARGETS,
        conditions=schedule.CONDITIONS,
        responses=results.responses,
        summarise=results.summarise,
        measure=results.measure,
        analyse=results.analyse,
        answer=report.answer,
        plots=figures.PLOTS,
    ).fields(),
)
EXPERIMENT = with_monkey(_REPLAYED)
