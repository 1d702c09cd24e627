"""Reads responses from a run, a table, spike times or an NWB file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from analysis.data.table import Table, column_name
from analysis.io.extraction import (
    KNOWN_COLUMNS,
    LONGEST_RESPONSE,
    Dataset,
    Spikes,
    from_spikes,
    from_table,
    is_known_column,
)
from analysis.io.filters import Filter
from analysis.io.nwb import read_nwb
from analysis.io.spike_table import read_spike_table
from analysis.io.tabular import read_table
from experiments.core.run import Run
from normcircuit.errors import UsageError
from normcircuit.store import runs

TableSource = pd.DataFrame | str | os.PathLike[str]
Source = Run | TableSource


@dataclass(frozen=True, repr=False)
class Responses:
    """Responses ready to fit, with `notes` on how they were read from `source`."""

    source: str
    dataset: Dataset
    notes: Sequence[str]

    def __repr__(self) -> str:
        return f"<Responses: {len(self.dataset.rate)} of {len(self.dataset.units)} units>"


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
        A `Run` or run folder, an ``.nwb`` file, or a table (DataFrame, CSV, TSV or xlsx) of
        presentations, of condition means or, with `presentations`, of spike times.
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
    if window is not None and not (
        len(window) == 2 and -LONGEST_RESPONSE <= window[0] < window[1] <= LONGEST_RESPONSE
    ):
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
        source = runs.read_run(Path(source))
    own_trials = isinstance(source, Run) or title.lower().endswith(".nwb")
    if own_trials and presentations is not None:
        raise UsageError("a run or NWB file brings its own presentations")

    if isinstance(source, Run):
        title = f"{source.experiment.name} on {source.circuit.name}, seed {source.seed}"
        if source.experiment.conditions_by_unit:  # Only the responses say what each unit saw.
            _require_whole(source)
            source, own_trials = source.responses, False

    if isinstance(source, Run):
        spikes = _of_run(source, names)
    elif own_trials and not isinstance(source, pd.DataFrame):
        spikes = read_nwb(Path(source))
        spikes = replace(spikes, window=None) if "onset" in names else spikes
    elif presentations is not None:
        own = {ours: theirs for ours, theirs in names.items() if ours in ("unit", "time")}
        spikes = Spikes(read_spike_table(table(source, sheet).aliased(own)), table(presentations))
        if own.get("unit", "") in spikes.presentations:
            spikes = replace(
                spikes, presentations=spikes.presentations.aliased({"unit": own["unit"]})
            )
        names = {ours: theirs for ours, theirs in names.items() if ours not in own}
    else:
        rows = table(source, sheet).aliased(names)
        _check_rates(rows, names, window, duration)
        return Responses(
            title, from_table(rows, filters, duration, notes, _measure(rows, names)), notes
        )
    if duration is not None or names.keys() & {"rate", "mean", "count", "unit"}:
        raise UsageError("with spikes, rates come from the window, and units from the recording")
    spikes = replace(spikes, presentations=spikes.presentations.aliased(names))
    return Responses(title, from_spikes(spikes, filters, window, notes), notes)


def _of_run(run: Run, names: dict[str, str]) -> Spikes:
    """A run's columns of rates, such as ``rate_late``, stand for their windows."""
    windows, column = run.experiment.windows, names.pop("rate", "rate")
    if column not in windows:
        raise UsageError(f"a run's rates are {', '.join(windows)}; got {column!r}")
    _require_whole(run)
    shown = run.presentations.set_axis(run.presentations.index + 2)
    return Spikes(run.session.recording, Table.of(shown, "presentations.csv"), windows[column])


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
