"""The textbook signs of normalization (Carandini & Heeger 2012), tested on any circuit."""

from experiments.core.result import Experiment
from experiments.core.study import Study
from experiments.studies.canonical import figures, published, report, results, schedule

EXPERIMENT: Experiment[results.SignsResult] = Experiment(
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
        responses=lambda session: results.responses(session).table(results._CONDITIONS),
        summarise=results.summarise,
        measure=results.measure,
        analyse=results.analyse,
        answer=report.answer,
        plots=figures.PLOTS,
        exhibits=report.exhibits,
    ).fields(),
)
