"""The analysis that suits any schedule: responses, condition means, PSTHs and chosen models."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, Responses, Session
from analysis.data.table import Table
from analysis.errors import DataError
from analysis.fit.fitter import fit
from analysis.fit.problem import RateModel
from analysis.measures.psth import psth
from analysis.models.registry import MODELS
from analysis.plots import style
from analysis.stats.descriptive import quartiles
from experiments.core.result import Answer, Experiment, Result, fit_table, with_defaults
from experiments.core.scorecard import Target, scorecard
from experiments.core.study import Plot, Study
from experiments.studies.custom import schedule
from experiments.studies.custom.definition import Definition
from experiments.tasks import timeline

_MOST_PSTHS = 24
_MOST_SCORED = 100
_SMOOTHING = 0.008


@dataclass(frozen=True)
class Recipe:
    """The steps of a `Study`, for one definition. `names` are its conditions, in order of time."""

    definition: Definition
    models: Sequence[RateModel]
    names: Sequence[str]

    @property
    def targets(self) -> list[Target]:
        return [Target(f"rate: {name}", f"{name} (spikes/s)") for name in self.names[:_MOST_SCORED]]

    def responses(self, session: Session) -> pd.DataFrame:
        columns = session.presentations.columns.drop([*timeline.FIRST, *timeline.LAST])
        return Responses.of(session, self.definition.window).table(list(columns))

    def summarise(self, session: Session) -> ConditionMeans:
        return Responses.of(session, self.definition.window).means(["condition"])

    def measure(self, session: Session) -> Mapping[str, ArrayLike]:
        summary = self.summarise(session)
        rows = zip(summary.conditions["condition"], summary.mean.T, strict=True)
        return {f"rate: {name}": rates for name, rates in rows}

    def analyse(self, session: Session) -> Result:
        summary, units = self.summarise(session), session.units
        arrays = {"n": summary.repeats, "mean": summary.mean, "sem": summary.sem}
        conditions = pd.DataFrame({"unit": units}).merge(summary.conditions, how="cross")
        fitted = [
            fit(m, Responses.of(session, self.definition.window).means(m.design))
            for m in self.models
        ]
        empty = pd.DataFrame(
            columns=["unit", "model", "status", "variance_explained", "aic", "bic"]
        )
        tables = {
            "responses": self.responses(session),
            "conditions": conditions.assign(
                **{name: values.ravel() for name, values in arrays.items()}
            ),
            "fits": fit_table(units, fitted) if fitted else empty,
            "scorecard": scorecard(self.targets, self.measure(session)),
        }
        return Result(session, "ok", tables)

    def answer(self, result: Result) -> Answer:
        medians = result.tables["conditions"].groupby("condition")["mean"].median()
        headline = (
            f"The median unit's response runs from {medians.min():.1f} to {medians.max():.1f} "
            f"spikes/s over {len(medians)} conditions."
        )
        start, stop = self.definition.window
        paragraphs = [
            f"It is highest for \u201c{medians.idxmax()}\u201d and lowest for "
            f"\u201c{medians.idxmin()}\u201d. Spikes were counted from {start:g} to {stop:g} s "
            "after each onset.",
            *(
                f"{model} explains {quartiles(rows['variance_explained'])[1]:.1%} of the variance "
                f"in the median unit; {np.sum(rows['status'] == 'ok')} of {len(rows)} were fitted."
                for model, rows in result.tables["fits"].groupby("model", sort=False)
            ),
        ]
        return Answer(headline, paragraphs)

    def psths(self, result: Result) -> Figure:
        """The population's PSTH in each of the first conditions."""
        session, names = result.session, self.names[:_MOST_PSTHS]
        shown = session.usable[session.usable["condition"].isin(names)]
        lengths = (shown["offset"] - shown["onset"]).groupby(shown["condition"]).max()
        code = pd.Index(names).get_indexer(pd.Index(shown["condition"]))
        span = (-0.05, max(lengths.max(), self.definition.window[1]) + 0.1)
        found = psth(session, session.units, shown["onset"], code, span, _SMOOTHING)
        across = min(len(names), 4)
        rows = -(-len(names) // across)
        figure, axes = style.grid(rows, across, (10, 1.9 * rows + 0.7), sharex=True, sharey=True)
        for ax, name, rate in zip(axes.flat, names, found.rate.mean(axis=0), strict=False):
            ax.axvspan(0, 1000 * lengths[name], color=style.FAINT, alpha=0.6, linewidth=0)
            ax.plot(1000 * found.times, rate, color=style.DATA)
            style.title(ax, name[:80].replace("; ", "\n"), size=8)
        for ax in axes.flat[len(names) :]:
            ax.set_visible(False)
        axes[0, 0].set_ylim(bottom=0)
        figure.supxlabel(style.TIME, fontsize=10)
        figure.supylabel(style.RATE, fontsize=10)
        return figure


def experiment(definition: Definition, models: Sequence[RateModel]) -> Experiment[Result]:
    """Make the experiment. A model that its conditions cannot support is refused here."""
    shown = pd.DataFrame([row["columns"] for row in schedule.presentations(definition)])
    for model in models:
        _try(model, shown, schedule.contents(definition))
    recipe = Recipe(definition, models, list(shown["condition"].unique()))
    caption = f"The mean of all units, in up to {_MOST_PSTHS} conditions. The stimulus is shaded."
    study = Study(
        targets=recipe.targets,
        conditions=len(recipe.names),
        responses=recipe.responses,
        summarise=recipe.summarise,
        measure=recipe.measure,
        analyse=recipe.analyse,
        answer=recipe.answer,
        plots=[Plot("psths", "PSTHs of the population", caption, recipe.psths)],
        responsive=0,  # Conditions that do not differ may be the very result.
    )
    return Experiment(
        name=definition.name,
        title=f"The experiment {definition.name}",
        citation="your own schedule",
        preset=definition.preset,
        repeats=definition.repeats,
        seconds=max(row["offset"] for row in definition.stimuli) + definition.window[1],
        columns=schedule.columns(definition),
        windows={"rate": definition.window},
        task=partial(with_defaults, {}),
        conduct=partial(schedule.conduct, definition),
        layout=schedule.layout(definition),
        definition=asdict(definition),
        **study.fields(),
    )


def rebuilt(definition: Mapping[str, Any]) -> Experiment[Result]:
    """The experiment of a definition that has been checked already."""
    return experiment(Definition(**definition), [MODELS[name] for name in definition["models"]])


def _try(model: RateModel, shown: pd.DataFrame, contents: Sequence[str]) -> None:
    if model.design.axis == "time":
        raise DataError(f"{model.name} fits PSTHs; give the finished run to 'normcircuit fit'")
    conditions = model.design.conditions(Table.of(shown, f"for {model.name}, the schedule"))
    for _, same in conditions.assign(shown=contents).groupby(
        list(conditions), dropna=False, observed=True
    ):
        if len(differing := same["shown"].unique()) > 1:
            raise DataError(
                f"{model.name} would take \u201c{differing[0]}\u201d and "
                f"\u201c{differing[1]}\u201d for one condition. Leave the model out, and fit the "
                "run with --where or --by."
            )
    fit(model, Responses.from_rates(shown, np.linspace(1, 2, len(shown))[None]).means(model.design))
