"""The textbook signs of normalization (Carandini & Heeger 2012), tested on any circuit."""

from experiments.base import Experiment
from experiments.canonical import answer, figures, published, recipe, schedule
from experiments.study import Study

EXPERIMENT: Experiment[recipe.SignsResult] = Experiment(
    name="canonical",
    title="The textbook signs of normalization",
    citation="after Carandini & Heeger 2012, Nat Rev Neurosci 13:51",
    preset="mt",
    repeats=40,
    seconds=30,
    columns=schedule.COLUMNS,
    windows={"rate": published.WINDOW},
    highlights=(
        *("saturation_index", *published.KEY, "winner_lead", "width_ratio", "onset_transient"),
        *("fano_driven", "isi_cv_driven", "correlation_driven", "correlation_change"),
    ),
    task=schedule.task,
    conduct=schedule.conduct,
    layout=schedule.layout(schedule.task({})),
    other_layout=schedule.layout,
    conditions_by_unit=True,
    quick={"task.tuning": 0},
    **Study(
        targets=published.TARGETS,
        conditions=len(schedule.FLASHES),
        responses=recipe.responses,
        summarise=recipe.summarise,
        measure=recipe.measure,
        analyse=recipe.analyse,
        answer=answer.answer,
        plots=figures.PLOTS,
        exhibits=answer.exhibits,
    ).fields(),
)
