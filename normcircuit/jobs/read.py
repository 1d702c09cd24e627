"""Reads responses from a run, a table, spike times or an NWB file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from analysis.data import Responses, Session
from analysis.data.designs import KNOWN_COLUMNS, is_known_column
from analysis.data.responses import LONGEST_RESPONSE, plausible_window
from analysis.data.table import Table, column_name
from analysis.errors import DataError
from analysis.io.extraction import from_session, from_table
from analysis.io.filters import Filter
from analysis.io.formats import format_of
from analysis.io.spike_table import read_spike_table
from analysis.io.tabular import read_table
from experiments.core.run import Run
from normcircuit.errors import UsageError
from normcircuit.store.runs import load_run

TableSource = pd.DataFrame | str | os.PathLike[str]
Source = Run | TableSource


def read(
    source: Source,
    *,
    columns: Mapping[str, str] | None = None,
    where: str | Sequence[str] = (),
    presentations: TableSource | None = None,
    window: tuple[float, float] | None = None,
    duration: float | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Responses:
    """Read responses for `fit`.

    Parameters
    ----------
    source
        A `Run` or run folder, an ``.nwb`` file or one of a registered format, or a table
        (DataFrame, CSV, TSV or xlsx) of presentations, of condition means or, with `presentations`,
        of spike times.
    columns
        Our name for a column, and the table's: ``{"attend": "cue"}``.
    where
        Row filters, such as ``"speed=32"`` or ``"contrast>=0.25"``.
    presentations
        For spike times, a table of ``onset``, ``offset`` and conditions.
    window
        For spikes, the start and stop of the response, in seconds from onset.
    duration
        For a ``count`` column, the seconds over which spikes were counted.
    encoding, sheet
        A text file's code page, and a workbook's sheet.
    """
    names = {column_name(ours): column_name(theirs) for ours, theirs in (columns or {}).items()}
    filters = [Filter.parse(text) for text in ([where] if isinstance(where, str) else where)]
    if window is not None and not plausible_window(window):
        raise UsageError(f"the window needs a start, then a later stop, in seconds; got {window}")
    if duration is not None and not 0 < duration <= LONGEST_RESPONSE:
        raise UsageError(
            f"the duration must be in seconds, above 0 and up to {LONGEST_RESPONSE}; got {duration}"
        )
    notes = [
        f"No built-in model reads a column {name}." for name in names if not is_known_column(name)
    ]

    def table(given: TableSource, chosen: str | None = None) -> Table:
        if isinstance(given, pd.DataFrame):
            return Table.of(given)
        expected = {*KNOWN_COLUMNS, *names.values()}
        return read_table(Path(given), expected, notes, encoding, chosen)

    title = Path(source).resolve().name if isinstance(source, str | os.PathLike) else "a table"
    if isinstance(source, str | os.PathLike) and Path(source).is_dir():
        source = load_run(source)
    whole = None if isinstance(source, Run | pd.DataFrame) else format_of(title)
    if (isinstance(source, Run) or whole) and presentations is not None:
        raise UsageError("a run, an NWB file or the like brings its own presentations")

    if isinstance(source, Run):
        title = f"{source.experiment.name} on {source.circuit.name}, seed {source.seed}"
        if source.experiment.conditions_by_unit:  # Only the responses say what each unit saw.
            _require_whole(source)
            source = source.responses

    if isinstance(source, Run):
        session = _of_run(source, names)
    elif whole and not isinstance(source, pd.DataFrame):
        if not Path(source).is_file():
            raise DataError(f"cannot read {source}: there is no such file")
        session = whole.read(Path(source))
        session = replace(session, window=None) if "onset" in names else session
    elif presentations is not None:
        own = {ours: theirs for ours, theirs in names.items() if ours in ("unit", "time")}
        trains, shown = read_spike_table(table(source, sheet).aliased(own)), table(presentations)
        if own.get("unit", "") in shown:
            shown = shown.aliased({"unit": own["unit"]})
        session = Session.from_times(trains, shown)
        names = {ours: theirs for ours, theirs in names.items() if ours not in own}
    else:
        rows = table(source, sheet).aliased(names)
        _check_rates(rows, names, window, duration)
        found = from_table(rows, filters, duration, notes, _measure(rows, names))
        return replace(found, source=title, notes=notes)
    if duration is not None or names.keys() & {"rate", "mean", "count", "unit"}:
        raise UsageError("with spikes, rates come from the window, and units from the recording")
    found = from_session(session.with_table(session.table.aliased(names)), filters, window, notes)
    return replace(found, source=title, notes=notes)


def _of_run(run: Run, names: dict[str, str]) -> Session:
    """A run's columns of rates, such as ``rate_late``, stand for their windows."""
    windows, column = run.experiment.windows, names.pop("rate", "rate")
    if column not in windows:
        raise UsageError(f"a run's rates are {', '.join(windows)}; got {column!r}")
    _require_whole(run)
    shown = run.presentations.set_axis(run.presentations.index + 2)
    return replace(run.session, window=windows[column]).with_table(
        Table.of(shown, "presentations.csv")
    )


def _require_whole(run: Run) -> None:
    if run.session.runaway:
        raise UsageError(f"this run was stopped, and cannot be fitted: {run.session.runaway}")


def _measure(table: Table, names: Mapping[str, str]) -> str:
    """The column of responses: one that the user named, or else the first that the table has."""
    kinds = ("rate", "mean", "count")
    return next((kind for have in (names, table) for kind in kinds if kind in have), "rate")


def _check_rates(
    table: Table, names: Mapping[str, str], window: object, duration: float | None
) -> None:
    measure = _measure(table, names)
    if measure not in table and "time" in table:
        raise UsageError(f"{table.source} looks like spike times; give --presentations with it")
    if window is not None:
        raise UsageError(f"a window needs spike times, but {table.source} holds responses")
    if duration is not None and measure != "count":
        raise UsageError(f"a duration is for counts, but {table.source} gives {measure}")
