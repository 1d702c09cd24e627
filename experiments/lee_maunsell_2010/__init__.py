"""Lee & Maunsell (2010): attention with one or two stimuli in an MT receptive field."""

from experiments.base import Experiment
from experiments.lee_maunsell_2010 import answer, figures, published, recipe, schedule
from experiments.speed_change import task
from experiments.speed_change.telling import with_monkey

_REPLAYED = Experiment(
    name="lee-maunsell-2010",
    title="Attention with one or two stimuli in an MT receptive field",
    citation="Lee & Maunsell 2010, J Neurosci 30:3058",
    preset="mt",
    repeats=33,
    seconds=75,
    columns=schedule.COLUMNS,
    windows=recipe.RATES,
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
    task=task.task,
    conduct=schedule.conduct,
    measure=recipe.measure,
    analyse=recipe.analyse,
    answer=answer.answer,
    panels=figures.panels,
    quick={"task.compact": 1},
    plots=figures.PLOTS,
)
EXPERIMENT = with_monkey(_REPLAYED)
