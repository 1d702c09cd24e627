"""Lee & Maunsell (2009): attention and stimulus interactions across contrast, in the same cells."""

from experiments.base import Experiment
from experiments.lee_maunsell_2009 import answer, figures, published, recipe, schedule
from experiments.speed_change.telling import with_monkey
from experiments.study import Study

_REPLAYED: Experiment[recipe.ContrastResult] = Experiment(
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
        responses=recipe.responses,
        summarise=recipe.summarise,
        measure=recipe.measure,
        analyse=recipe.analyse,
        answer=answer.answer,
        plots=figures.PLOTS,
    ).fields(),
)
EXPERIMENT = with_monkey(_REPLAYED)
