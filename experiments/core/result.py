"""What every experiment provides."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from analysis.data import Session
from analysis.fit.fitter import Fit
from circuit.layout import Layout
from circuit.parameters import Parameter, Settings
from experiments.core.rig import Rig
from experiments.core.scorecard import Target


@dataclass(frozen=True)
class Result:
    """An analysed session.

    `state` is ``ok``, ``silent``, ``unresponsive``, ``runaway`` or ``incomplete``. `tables`
    holds at least ``responses``, ``fits`` and ``scorecard``, by the names of their files.
    """

    session: Session
    state: str
    tables: Mapping[str, pd.DataFrame]

    @property
    def card(self) -> pd.DataFrame:
        """The scorecard, indexed by measure."""
        return self.tables["scorecard"].set_index("measure")


@dataclass(frozen=True)
class Answer:
    """The result in plain words. The terminal shows the headline and `lead` paragraphs."""

    headline: str
    paragraphs: Sequence[str]
    lead: int = 0


@dataclass(frozen=True)
class Panel:
    """One figure of a report. `name` is that of its file."""

    name: str
    title: str
    caption: str
    figure: Figure


@dataclass(frozen=True)
class ReportTable:
    """One table of a report, with its cells as text."""

    title: str
    caption: str
    table: pd.DataFrame


R = TypeVar("R", bound=Result)


@dataclass(frozen=True)
class Experiment(Generic[R]):
    """One study: its task, its analysis, and how its result is told.

    ``task(changes)`` gives the task's validated parameters, and ``conduct(rig, task, repeats)`` a
    session, whose presentations have `columns`. ``measure(session)`` gives, in a fraction of the
    time of `analyse`, the measures of `targets` that a calibration needs. `plots` are the figures
    that users can ask for by name. `windows` are the seconds after onset behind each column of
    rates. `definition` is what a run must store to rebuild an experiment that a user defined.
    """

    name: str
    title: str
    citation: str
    preset: str
    repeats: int
    #: Roughly the simulated seconds that one repeat takes.
    seconds: float
    columns: Sequence[str]
    windows: Mapping[str, tuple[float, float]]
    targets: Sequence[Target]
    task: Callable[[Mapping[str, object]], Settings]
    conduct: Callable[[Rig, Settings, int], Session]
    measure: Callable[[Session], Mapping[str, ArrayLike]]
    analyse: Callable[[Session], R]
    answer: Callable[[R], Answer]
    panels: Callable[[R], Sequence[Panel]]
    plots: Mapping[str, Callable[..., Figure]]
    #: The measures that a sweep draws, unless it is told others.
    highlights: Sequence[str] = ()
    #: What a calibration aims at unless it is told otherwise; by default the calibrated rows.
    goals: Sequence[Target] = ()
    #: The scorecard's further rows when an observer answers.
    behaviour_targets: Sequence[Target] = ()
    exhibits: Callable[[R], Sequence[ReportTable]] = lambda _: ()
    layout: Layout = field(default_factory=lambda: Layout.of(2))
    #: Gives the layout of a task that departs from that one.
    other_layout: Callable[[Settings], Layout | None] = lambda _: None
    #: Whether a presentation is a different condition for different units, as on a sheet.
    conditions_by_unit: bool = False
    #: Changes to the task that shorten a session and leave what `measure` gives the same.
    quick: Mapping[str, object] = field(default_factory=dict)
    definition: Mapping[str, Any] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """So that a run can be handed to another process, though its steps are closures."""
        return _rebuilt, (self.name, self.definition)


def _rebuilt(name: str, definition: Mapping[str, Any] | None) -> Experiment[Any]:
    from experiments.studies import EXPERIMENTS
    from experiments.studies.custom import results

    return results.rebuilt(definition) if definition else EXPERIMENTS[name]


def with_defaults(defaults: Mapping[Parameter, float], changes: Mapping[str, object]) -> Settings:
    """A task's parameters."""
    return Settings(defaults, {**{p.name: value for p, value in defaults.items()}, **changes})


def fit_table(units: Sequence[str], fits: Iterable[Fit]) -> pd.DataFrame:
    """A row for each unit and model."""
    names = pd.DataFrame({"unit": units})
    return pd.concat([names.join(fit.table) for fit in fits], ignore_index=True)


def by_unit(units: Sequence[str], measures: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """The measures that have a value for each unit."""
    return pd.DataFrame({"unit": units, **{k: v for k, v in measures.items() if np.ndim(v)}})
