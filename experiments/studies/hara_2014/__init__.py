"""Hara, Pestilli & Gardner (2014): attention in single cells, and in the population's mean."""

from experiments.core.result import Experiment
from experiments.core.study import Study
from experiments.studies.hara_2014 import figures, observer, published, report, results, schedule

EXPERIMENT: Experiment[results.SheetResult] = Experiment(
    name="hara-2014",
    title="Attention across a retinotopic population",
    citation="Hara, Pestilli & Gardner 2014, Front Comput Neurosci 8:12",
    preset="sheet",
    repeats=12,
    seconds=320,
    columns=schedule.COLUMNS,
    windows={"rate": published.WINDOW},
    highlights=(*published.KEY, "peak_rate", "drive_width", "field_width", "cueing_gain"),
    behaviour_targets=published.OBSERVER_TARGETS,
    task=schedule.task,
    conduct=observer.conduct,
    layout=schedule.LAYOUT,
    conditions_by_unit=True,
    quick={"task.observer": 0},
    **Study(
        targets=published.TARGETS,
        conditions=2 * len(schedule.CONTRASTS),
        responses=results.responses,
        summarise=results.summarise,
        measure=results.measure,
        analyse=results.analyse,
        answer=report.answer,
        plots=figures.PLOTS,
        responsive=0.1,  # Most of a sheet lies outside the grating, or prefers another orientation.
    ).fields(),
)
