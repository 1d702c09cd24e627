"""Ghose & Maunsell (2008): how V4 sums two stimuli, and where attention's gain acts."""

import pandas as pd

from analysis.data import ConditionMeans, Responses, Session, designs
from analysis.io.notes import Notes
from circuit.parameters import Settings
from experiments.core.adoption import with_columns
from experiments.core.rig import Rig
from experiments.core.scorecard import Values
from experiments.core.study import Study
from experiments.studies.shared.pairs import named_pairs
from . import figures, published, report, results, schedule
from .results import SummationResult


class GhoseMaunsell2008(Study[SummationResult]):
    name = "ghose-maunsell-2008"
    title = "Spatial summation and attention in V4"
    citation = "Ghose & Maunsell 2008, J Neurosci 28:5115"
    preset = "v4"
    repeats = 24
    seconds = 125
    parameters = schedule.PARAMETERS
    columns = schedule.COLUMNS
    window = published.WINDOW
    factors = published.FACTORS
    design = designs.STIMULI
    conditions = len(published.TRIAL_TYPES)
    targets = published.TARGETS
    plots = figures.PLOTS
    highlights = (*published.KEY, "alpha", "n", "attended_gain")

    score = staticmethod(results.score)
    conclude = staticmethod(report.conclude)
    tabulate = staticmethod(report.tabulate)

    def record(self, rig: Rig, task: Settings, repeats: int) -> Session:
        rig.expect_one_column()
        return rig.record(schedule.schedule(task, repeats, rig.seed, rig.period))

    def adopt(self, session: Session, notes: Notes) -> Session:
        return with_columns(session, named_pairs)

    def all_conditions(self, responses: Responses) -> pd.DataFrame:
        return published.TRIAL_TYPES

    def values(self, session: Session, means: ConditionMeans) -> Values:
        return results.surfaces_of(session, means).measures()
