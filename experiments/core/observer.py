"""The part of a study that answers its task from the spikes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data import Session
from circuit.layout import Layout
from circuit.parameters import Settings
from experiments.core.result import Plot, ReportTable, Result
from experiments.core.scorecard import Target, Values

Counts = NDArray[np.float32]


class Readout(Protocol):
    """A classifier, with the two methods that those of scikit-learn have."""

    def fit(self, counts: Counts, changed: NDArray[np.bool_], /) -> Any:
        """Learn from a row of counts, one for each unit, for each moment of practice."""

    def decision_function(self, counts: Counts, /) -> Any:
        """A number for each row, larger for a change."""


#: Makes an untrained read-out. Each cue gets its own.
Maker = Callable[[], Readout]


class Behaviour(Protocol):
    """The analysis of what an observer did in one session."""

    def values(self) -> Values:
        """The values of the observer's targets."""

    def tables(self) -> Mapping[str, pd.DataFrame]:
        """Further tables of the result, by the names of their files."""


class Observer(ABC):
    """Adds rows to the scorecard, tables, words and figures, for a session that it took part in.

    The study's `record` lets it take part, and leaves what it did in ``session.behaviour``.
    """

    #: The tables of ``session.behaviour``, with the columns that a stored run must still have.
    stored: Mapping[str, Sequence[str]]
    targets: Sequence[Target]
    #: Each is drawn from the `Behaviour`.
    plots: Sequence[Plot]
    #: Whether its behaviour is analysed whatever the state of the units.
    always = False
    #: What to tell a user who asks for one of its plots where it took no part.
    absent = "this run had no observer"

    @abstractmethod
    def analyse(self, session: Session) -> Behaviour:
        """Called once for a session. The result keeps what it gives as its ``behaviour``."""

    def layout(self, task: Settings) -> Layout | None:
        """The locations to simulate, if it needs others than the study does."""
        return None

    def conclude(self, result: Result) -> Sequence[str]:
        """Paragraphs for the end of the answer."""
        return ()

    def tabulate(self, result: Result) -> Sequence[ReportTable]:
        """Tables for the report."""
        return ()
