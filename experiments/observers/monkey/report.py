"""Adds the monkey's part to a study of the speed-change task: its scores, words and figures."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.data import Session
from analysis.errors import DataError
from experiments.core.result import Answer, Experiment, Panel, ReportTable, Result
from experiments.core.scorecard import scorecard
from experiments.core.study import Plot
from experiments.observers.monkey import figures
from experiments.observers.monkey.behaviour import FEWEST_TRIALS, OUTCOMES, TARGETS, Behaviour
from experiments.tasks.speed_change.schedule import WITH_FAR
from experiments.tasks.speed_change.settings import has_monkey


def with_monkey(study: Experiment[Any]) -> Experiment[Any]:
    """The same study, which also tells of the monkey whenever a session had one."""

    def analyse(session: Session) -> Any:
        result = study.analyse(session)
        if not session.behaviour:
            return result
        behaviour = Behaviour(session)
        card = pd.concat(
            [result.tables["scorecard"], scorecard(TARGETS, behaviour.measures())],
            ignore_index=True,
        )
        return replace(result, tables={**result.tables, **behaviour.tables(), "scorecard": card})

    def answer(result: Result) -> Answer:
        found = study.answer(result)
        if not result.session.behaviour or result.state != "ok":
            return found
        return Answer(found.headline, [*found.paragraphs, _paragraph(result)])

    def panels(result: Result) -> list[Panel]:
        plots = figures.PLOTS if result.session.behaviour and result.state == "ok" else ()
        behaviour = Behaviour(result.session)
        return [
            *study.panels(result),
            *(Panel(p.name, p.title, p.caption, p.draw(behaviour)) for p in plots),
        ]

    def exhibits(result: Result) -> list[ReportTable]:
        return [*study.exhibits(result), *([_outcomes(result)] if result.session.behaviour else [])]

    plots = dict(study.plots)
    plots.update({plot.name: partial(_draw, plot) for plot in figures.PLOTS})
    return replace(
        study,
        analyse=analyse,
        answer=answer,
        panels=panels,
        exhibits=exhibits,
        plots=plots,
        behaviour_targets=TARGETS,
        other_layout=lambda task: WITH_FAR if has_monkey(task) else None,
    )


def _draw(plot: Plot, result: Result, *options: Any) -> Figure:
    if not result.session.behaviour:
        raise DataError("this run was only replayed, so it has no behaviour; see task.monkey")
    return plot.draw(Behaviour(result.session), *options)


def _paragraph(result: Result) -> str:
    behaviour, value = Behaviour(result.session), result.card["simulated"]
    if deaf := behaviour.deaf:
        return (
            f"The circuit carries no speed signal under the cue{'s' * (len(deaf) > 1)} "
            f"{', '.join(deaf)}: in practice the read-out could not tell a change from none, so "
            "the monkey held its gaze. Speed tuning needs afferents.speed_bands of 2 or more, and "
            "a read-out needs neighbours.count above 0."
        )
    usual = int(np.sum(behaviour.trials["speed_change"] == behaviour.usual))
    if usual < FEWEST_TRIALS:
        return f"The monkey had too few trials to judge it by: {usual} with the usual change."
    threshold = (
        "There are too few trials, or too few on one side of 50%, for a psychometric curve."
        if np.isnan(value["threshold"])
        else f"It detects a rise of {value['threshold']:.0%} half the time."
    )
    return (
        f"Reading only the cue and the units' spikes, the virtual monkey detects "
        f"{value['hit_rate']:.0%} of {behaviour.usual:.0%} rises in speed (monkeys: 94%), and ends "
        f"{value['error_rate']:.0%} of those trials with a false alarm or at a distractor. "
        f"{threshold}"
    )


def _outcomes(result: Result) -> ReportTable:
    behaviour = Behaviour(result.session)
    trials = behaviour.trials
    usual = trials[trials["speed_change"] == behaviour.usual]
    groups = {f"Usual change, attend {cue}": own for cue, own in usual.groupby("attend")} | {
        "All changes and cues": trials
    }
    rows = [
        [name, *(str(np.sum(own["outcome"] == outcome)) for outcome in OUTCOMES)]
        for name, own in groups.items()
    ]
    columns = ["Trials", *(outcome.replace("_", " ").capitalize() for outcome in OUTCOMES)]
    caption = "Hits, and correct rejections of a whole 5 s, are rewarded. Practice is not counted."
    return ReportTable("The monkey's outcomes", caption, pd.DataFrame(rows, columns=columns))
