"""Takes the responses that a user asks for out of a table or a session, and notes what it did."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.data import Responses, Session, Window
from analysis.data.responses import LONGEST_RESPONSE, USABLE_UNTIL, plausible, spans
from analysis.data.table import Table
from analysis.errors import DataError
from analysis.io.filters import Filter, select
from analysis.stats.descriptive import Floats

_UNKNOWN = ("", "nan", "na")  # The SEM of a single presentation.
_MOST_RESPONSES = 20_000_000


def from_table(
    table: Table, filters: Sequence[Filter], duration: float | None, notes: list[str], measure: str
) -> Responses:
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
    return Responses(table, list(map(str, units)), unit, np.arange(len(table)), rate, sem, repeats)


def from_session(
    session: Session, filters: Sequence[Filter], window: Window | None, notes: list[str]
) -> Responses:
    """Count each unit's spikes in a window after each onset; by default, while it is shown."""
    cells, table = Table.of(session.cells, "the unit table"), session.table
    on_units = [
        f for f in filters if f.column == "unit" or (f.column in cells and f.column not in table)
    ]
    if "kind" in cells and not on_units:
        kept = ~cells.text("kind").isin(["interneuron", "neighbour"])
        if 0 < kept.sum() < len(kept):
            cells = cells.rows(np.asarray(kept))
            notes.append(
                "Interneurons were left out, and any neighbours; --where kind=interneuron "
                "fits them."
            )
    units = [str(name) for name in _filtered(cells, on_units, notes).frame["unit"]]
    table = _usable(
        _filtered(table, [f for f in filters if f not in on_units], notes), filters, notes
    )
    if len(units) * len(table) > _MOST_RESPONSES:
        raise DataError(f"units times presentations is past the limit of {_MOST_RESPONSES:,}")

    if window := window or session.window:
        notes.append(f"Spikes were counted from {window[0]:g} to {window[1]:g} s after onset.")
        if USABLE_UNTIL in table:
            notes.append(f"A count ended early at its presentation's {USABLE_UNTIL}.")
    else:
        notes.append("Spikes were counted from onset to offset; --window changes that.")
    responses = Responses.of(session, window, table.frame, units)
    start, stop = spans(table, window)
    counted = responses.rate.any() or session.rates(units, 0, start, stop).any()
    if not counted and any(len(session.spikes[unit]) for unit in units):
        raise DataError("no spike falls in any window: are both times in seconds, on one clock?")
    if not len(responses.rate):
        raise DataError("no unit was observed throughout any presentation's window")
    if "unit" not in table and (outside := len(units) * len(table) - len(responses.rate)):
        notes.append(f"{outside} responses fell outside their unit's observation intervals.")
    if lost := _lost(session, responses, start, stop):
        notes.append(
            f"Over a tenth of the presentations come before the first spike or after the last of "
            f"{', '.join(lost[:10])}{', ...' * (len(lost) > 10)}, and count as 0 spikes/s. "
            "If the unit was lost, leave those presentations out."
        )
    return responses


def _lost(session: Session, responses: Responses, start: Floats, stop: Floats) -> list[str]:
    """The units with many spikes that are silent for long at the start or the end."""
    firsts = np.searchsorted(responses.unit, range(1, len(responses.units)))
    return [
        name
        for name, rows in zip(responses.units, np.split(responses.row, firsts), strict=True)
        if len(rows)
        and len(times := session.times(name)) >= 100
        and np.mean((stop[rows] < times[0]) | (start[rows] > times[-1])) > 0.1
    ]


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
        "duration", ~plausible(duration), f"in seconds, above 0 and up to {LONGEST_RESPONSE}"
    )
    return duration


def _usable(table: Table, filters: Sequence[Filter], notes: list[str]) -> Table:
    """Drop the rows marked in ``excluded``, unless a filter has chosen by that column."""
    if any(f.column == "excluded" for f in filters):
        return table
    kept = table.usable()
    if not kept.any():
        raise DataError(f"every row of {table.source} is marked as excluded")
    if not kept.all():
        notes.append(f"{(~kept).sum()} rows marked as excluded were left out.")
    return table.rows(kept)
