"""Lee & Maunsell (2010): attention with one or two stimuli in an MT receptive field."""

from experiments.core.result import Experiment
from experiments.observers.monkey.report import with_monkey
from experiments.studies.lee_maunsell_2010 import figures, published, report, results, schedule
from experiments.tasks.speed_change import settings

_REPLAYED = Experiment(
    name="lee-maunsell-2010",
    title="Attention with one or two stimuli in an MT receptive field",
    citation="Lee & Maunsell 2010, J Neurosci 30:3058",
    preset="mt",
    repeats=33,
    seconds=75,
    columns=schedule.COLUMNS,
    windows=results.RATES,
    targets=published.TARGETS,
    goals=published.GOALS,
    highlights=(
        *(f"{name}_modulation" for name in published.MODULATIONS),
        "two_preferred_over_one",
        "fano_factor",
        "noise_correlation",
        "variance_explained",
        "u",
        "hit_rate",
    ),
    task=settings.task,
    conduct=schedule.conduct,
    measure=results.measure,
    analyse=results.analyse,
    answer=report.answer,
    panels=figures.panels,
    quick={"task.compact": 1},
    plots=figures.PLOTS,
)
EXPERIMENT = with_monkey(_REPLAYED)
