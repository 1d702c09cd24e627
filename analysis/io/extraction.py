"""Responses from any source, in the one form that the fitter takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.designs import CONDITION_COLUMNS, NUMBERED
from analysis.data.responses import USABLE_UNTIL
from analysis.data.session import Recording
from analysis.data.table import Table
from analysis.errors import DataError
from analysis.io.filters import Filter, select
from analysis.stats.descriptive import Floats

#: The columns that hold or place a response, as opposed to a condition.
RESPONSE_COLUMNS = (
    "unit",
    "rate",
    "mean",
    "sem",
    "sd",
    "n",
    "count",
    "duration",
    "onset",
    "offset",
)
KNOWN_COLUMNS = frozenset({*RESPONSE_COLUMNS, *CONDITION_COLUMNS})
#: Seconds. A longer response is taken for a mistake, such as a time in milliseconds.
LONGEST_RESPONSE = 60
_UNKNOWN = ("", "nan", "na")  # The SEM of a single presentation.
_UNRECORDED = ("interneuron", "neighbour")
_MOST_RESPONSES = 20_000_000


@dataclass(frozen=True)
class Spikes:
    """A recording, with its presentations: ``onset``, ``offset`` and condition columns.

    `window` is the source's own response window, if it has one. `observed` gives, for units that
    were not held throughout, the intervals in which they were.
    """

    recording: Recording
    presentations: Table
    window: tuple[float, float] | None = None
    observed: dict[str, Floats] | None = None


@dataclass(frozen=True)
class Dataset:
    """Response ``k`` is that of ``units[unit[k]]`` in row ``row[k]`` of `conditions`.

    With `sem`, each response is a condition's mean over `repeats` presentations (NaN if unknown).
    """

    conditions: Table
    units: Sequence[str]
    unit: NDArray[np.int_]
    row: NDArray[np.int_]
    rate: Floats
    sem: Floats | None = None
    repeats: Floats | None = None
    recording: Recording | None = None

    def binned(self, edges: Floats) -> Floats:
        """Each response as spikes/s in the bins between `edges`, in seconds from its onset."""
        if self.recording is None:
            raise DataError("a fit to PSTHs needs spike times, or a table with a time column")
        onsets, steps = self.conditions.numbers("onset"), self.recording.steps(edges)
        rates = np.empty((len(self.rate), len(edges) - 1))
        for index, name in enumerate(self.units):
            own = np.flatnonzero(self.unit == index)
            times = self.recording.steps(onsets[self.row[own]])[:, None] + steps
            rates[own] = self.recording.counts(name, times)
        return np.asarray(rates / np.diff(edges))


def is_known_column(name: str) -> bool:
    """Whether the readers or a built-in design can use a column of this name."""
    return name in KNOWN_COLUMNS or bool(NUMBERED.fullmatch(name))


def from_table(
    table: Table, filters: Sequence[Filter], duration: float | None, notes: list[str], measure: str
) -> Dataset:
    """From a row for each presentation, or for each condition with its ``sem``. Reads `measure`."""
    table = _usable(_filtered(table, filters, notes), filters, notes)
    if "unit" in table:
        names = table.unit_names()
    else:
        names = pd.Categorical(np.full(len(table), Path(table.source).stem, dtype=object))
        notes.append(f"There is no unit column, so all rows are one unit, {names[0]!r}.")
    unit, units = pd.factorize(names)
    per = _durations(table, duration) if measure == "count" else 1.0
    rate, sem, repeats = table.numbers(measure, low=0) / per, None, None
    if "sem" in table:
        sem = table.numbers("sem", low=0, words=_UNKNOWN) / per
        repeats = table.numbers("n", low=1) if "n" in table else np.full(len(table), np.nan)
    elif "sd" in table:
        repeats = table.numbers("n", low=1)
        sem = table.numbers("sd", low=0, words=_UNKNOWN) / per / np.sqrt(repeats)
    elif measure == "mean":
        notes.append("The means have no sem column, so no weights; --column sem=NAME names one.")
    return Dataset(table, list(map(str, units)), unit, np.arange(len(table)), rate, sem, repeats)


def from_spikes(
    spikes: Spikes, filters: Sequence[Filter], window: tuple[float, float] | None, notes: list[str]
) -> Dataset:
    """Count each unit's spikes in a window after each onset; by default, while it is shown."""
    recording, cells = spikes.recording, Table.of(spikes.recording.units, "the unit table")
    on_units = [
        f
        for f in filters
        if f.column == "unit" or (f.column in cells and f.column not in spikes.presentations)
    ]
    if "kind" in cells and not on_units and (kept := ~cells.text("kind").isin(_UNRECORDED)).any():
        if not kept.all():
            notes.append(
                "Interneurons were left out, and any neighbours; --where kind=interneuron fits "
                "them."
            )
        cells = cells.rows(np.asarray(kept))
    units = [str(name) for name in _filtered(cells, on_units, notes).frame["unit"]]
    table = _filtered(spikes.presentations, [f for f in filters if f not in on_units], notes)
    table = _usable(table, filters, notes)
    if len(units) * len(table) > _MOST_RESPONSES:
        raise DataError(f"units times presentations is past the limit of {_MOST_RESPONSES:,}")

    onset = table.numbers("onset")
    if window := window or spikes.window:
        start, stop = onset + window[0], onset + window[1]
        notes.append(f"Spikes were counted from {window[0]:g} to {window[1]:g} s after onset.")
        if USABLE_UNTIL in table:
            stop = np.minimum(stop, table.numbers(USABLE_UNTIL))
            table.refuse(USABLE_UNTIL, stop <= start, "later than the start of the window")
            notes.append(f"A count ended early at its presentation's {USABLE_UNTIL}.")
    else:
        start, stop = onset, table.numbers("offset")
        table.refuse(
            "offset", ~_plausible(stop - start), f"up to {LONGEST_RESPONSE} seconds after onset"
        )
        notes.append("Spikes were counted from onset to offset; --window changes that.")
    edges = recording.steps(np.column_stack([start, stop]))
    counts = np.array([recording.counts(unit, edges)[:, 0] for unit in units])
    if not counts.any() and any(len(recording.spikes[u]) for u in units):
        raise DataError("no spike falls in any window: are both times in seconds, on one clock?")
    held = _held(spikes, units, table, start, stop, notes)
    unit, row = np.nonzero(held)
    rate = (counts / np.round(stop - start, 9))[held]
    return Dataset(table, units, unit, row, rate, recording=recording)


def _plausible(seconds: Floats) -> NDArray[np.bool_]:
    return (seconds > 0) & (seconds <= LONGEST_RESPONSE)


def _held(
    spikes: Spikes,
    units: Sequence[str],
    table: Table,
    start: Floats,
    stop: Floats,
    notes: list[str],
) -> NDArray[np.bool_]:
    """Which presentations each unit was recorded through, as units by presentations."""
    held = np.ones((len(units), len(table)), dtype=bool)
    owner = table.text("unit") if "unit" in table else None
    lost = []
    for index, name in enumerate(units):
        if owner is not None:  # Each unit was recorded in a session of its own.
            held[index] = owner == name
        if spikes.observed and name in spikes.observed:
            begins, ends = spikes.observed[name].T[:, :, None]
            held[index] &= ((begins <= start + 1e-9) & (stop <= ends + 1e-9)).any(axis=0)
        times = spikes.recording.times(name)
        if len(times) >= 100 and held[index].any():
            outside = (stop < times[0]) | (start > times[-1])
            lost += [name] * bool(outside[held[index]].mean() > 0.1)
    if not held.any():
        raise DataError("no unit was observed throughout any presentation's window")
    if owner is None and not held.all():
        notes.append(f"{(~held).sum()} responses fell outside their unit's observation intervals.")
    if lost:
        notes.append(
            f"Over a tenth of the presentations come before the first spike or after the last of "
            f"{', '.join(lost[:10])}{', ...' * (len(lost) > 10)}, and count as 0 spikes/s. "
            "If the unit was lost, leave those presentations out."
        )
    return held


def _filtered(table: Table, filters: Sequence[Filter], notes: list[str]) -> Table:
    kept = select(table, filters)
    if filters:
        rule = ", ".join(f"{f.column}{f.relation}{f.value}" for f in filters)
        notes.append(f"The filter {rule} kept {len(kept)} of {len(table)} rows.")
    return kept


def _durations(table: Table, given: float | None) -> Floats | float:
    if given is not None:
        return given
    if "duration" not in table:
        raise DataError(
            f"{table.source} has counts but no duration column. Give --duration SECONDS, "
            "or --column rate=count to fit the counts as they are."
        )
    duration = table.numbers("duration")
    table.refuse(
        "duration", ~_plausible(duration), f"in seconds, above 0 and up to {LONGEST_RESPONSE}"
    )
    return duration


def _usable(table: Table, filters: Sequence[Filter], notes: list[str]) -> Table:
    """Drop the rows marked in ``excluded``, unless a filter has chosen by that column."""
    if "excluded" not in table or any(f.column == "excluded" for f in filters):
        return table
    kept = np.asarray(
        table.text("excluded", str.casefold).isin(["", "0", "0.0", "false", "no", "none"])
    )
    if not kept.any():
        raise DataError(f"every row of {table.source} is marked as excluded")
    if not kept.all():
        notes.append(f"{(~kept).sum()} rows marked as excluded were left out.")
    return table.rows(kept)
