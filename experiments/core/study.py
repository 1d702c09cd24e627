"""What the studies share between a session and a report.

A study analyses only a circuit that responds. `Study` checks that first, and gives a circuit that
does not the tables, words and figure that say why.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from analysis.data import ConditionMeans, Session
from analysis.errors import DataError
from analysis.plots import rasters
from experiments.core import states
from experiments.core.result import Answer, Panel, R, ReportTable, Result
from experiments.core.scorecard import Target, scorecard

RASTER_SECONDS = 6.0
_MOST_POOLS = 3
_MOST_ROWS = 150


@dataclass(frozen=True)
class Plot:
    """A figure that ``draw(result)`` makes, and its place in the report."""

    name: str
    title: str
    caption: str
    draw: Callable[..., Figure]
    #: Whether it shows an observer's behaviour, and so is left out where there was none.
    behavioural: bool = False


@dataclass(frozen=True)
class Study(Generic[R]):
    """``summarise(session)`` gives each unit's means in the design's number of `conditions`.

    The functions from `measure` on see only a session whose state is ``ok``.
    """

    targets: Sequence[Target]
    conditions: int
    responses: Callable[[Session], pd.DataFrame]
    summarise: Callable[[Session], ConditionMeans]
    measure: Callable[[Session], Mapping[str, ArrayLike]]
    analyse: Callable[[Session], R]
    answer: Callable[[R], Answer]
    plots: Sequence[Plot]
    exhibits: Callable[[R], Sequence[ReportTable]] = lambda _: ()
    responsive: float = 0.5

    def fields(self) -> dict[str, Any]:
        """The fields of an `Experiment` that follow from these."""
        return {
            "targets": self.targets,
            "measure": self._measure,
            "analyse": self._analyse,
            "answer": lambda r: self.answer(r) if r.state == "ok" else states.failure(r),
            "panels": self._panels,
            "exhibits": lambda r: self.exhibits(r) if r.state == "ok" else (),
            "plots": {"session_raster": session_raster}
            | {plot.name: partial(_if_analysed, plot) for plot in self.plots},
        }

    def _state(self, session: Session) -> str:
        if session.runaway:
            return "runaway"
        if session.usable.empty:
            return "incomplete"
        summary = self.summarise(session)
        if len(summary.conditions) < self.conditions:
            return "incomplete"
        return states.of(summary, self.responsive)

    def _measure(self, session: Session) -> Mapping[str, ArrayLike]:
        return self.measure(session) if self._state(session) == "ok" else {}

    def _analyse(self, session: Session) -> Result:
        if (state := self._state(session)) == "ok":
            return self.analyse(session)
        unscored = dict.fromkeys(("variance_explained", "aic", "bic"), np.nan)
        tables = {
            "responses": self.responses(session),
            "fits": pd.DataFrame(
                {"unit": session.units, "model": "none", "status": state} | unscored
            ),
            "scorecard": scorecard(self.targets, {}),
        }
        return Result(session, state, tables)

    def _panels(self, result: R) -> list[Panel]:
        raster = Panel(
            "session_raster",
            "Six seconds of the session",
            "A row for each cell. Stimuli are shaded, in the colour of the attention state.",
            session_raster(result),
        )
        observed = bool(result.session.behaviour)
        plots = [p for p in self.plots if result.state == "ok" and (observed or not p.behavioural)]
        return [raster, *(Panel(p.name, p.title, p.caption, p.draw(result)) for p in plots)]


def session_raster(result: Result, start: float | None = None) -> Figure:
    """Six seconds of the recorded cells; by default from just before the first usable stimulus."""
    session = result.session
    if start is None:
        start = max(session.usable["onset"].min() - 0.5, 0) if len(session.usable) else 0.0
    groups = {name: cells[:_MOST_ROWS] for name, cells in cell_groups(session).items()}
    span = (start, start + RASTER_SECONDS)
    return rasters.shaded_raster(session, groups, span)


def cell_groups(session: Session) -> dict[str, list[str]]:
    """The recorded units, and the interneurons: by pool, if there are few pools."""
    groups = {"Units": session.units}
    for pool, word in (("lateral", "Pool"), ("local", "Local")):
        pools = session.interneurons(pool)
        if len(pools) > _MOST_POOLS:
            groups[f"{pool.capitalize()} pools"] = [c for cells in pools.values() for c in cells]
        else:
            groups |= {f"{word} {k}": cells for k, cells in pools.items()}
    return groups


def _if_analysed(plot: Plot, result: Result, *options: Any) -> Figure:
    if result.state != "ok":
        raise DataError(f"the circuit's state is {result.state!r}, so nothing was analysed")
    if plot.behavioural and not result.session.behaviour:
        raise DataError("this run had no observer")
    return plot.draw(result, *options)
