"""Opens files, folders and objects of any kind, as one table of responses or one session."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.data import Session
from analysis.data.spelling import label
from analysis.data.table import Table
from analysis.errors import DataError, OptionError
from analysis.io import wide
from analysis.io.clocks import align
from analysis.io.extraction import measure_of
from analysis.io.formats import format_of
from analysis.io.frames import table_of
from analysis.io.joining import join_sessions, join_tables, spikes_by_session, table_by_session
from analysis.io.objects import kind_of, read_object
from analysis.io.options import Reading
from analysis.io.phy import is_phy, read_phy
from analysis.io.spike_table import SPIKE_COLUMNS, read_spike_table
from analysis.io.tabular import read_long_table, read_table, stem
from analysis.io.tidying import tidy, without_summaries
from analysis.io.unaligned import MOST_SPIKES, Unaligned


def read_sources(
    sources: Sequence[object], presentations: Sequence[object], reading: Reading
) -> tuple[Table | Session, str | None]:
    """Gives a table of responses or a session; and the study's name, if it is an exported run.

    There is no table of `presentations`, or one for all the sources, or one for each.
    """
    if len(presentations) not in (0, 1, len(sources)):
        raise OptionError(
            f"give --presentations once, or once for each of the {len(sources)} sources in their "
            f"order; got {len(presentations)}"
        )
    shown = [_presentations(given, reading) for given in presentations]
    tables, sessions, experiment = {}, {}, None
    names = _file_names(sources)
    for k, (name, source) in enumerate(zip(names, sources, strict=True)):
        stimuli = shown[k % len(shown)] if shown else None
        found = _opened(source, replace(reading, spikes_only=bool(shown)))
        if isinstance(found, Table) and stimuli is None:
            tables[name] = _responses(found, reading)
            continue
        found = read_spike_table(found, reading) if isinstance(found, Table) else found
        if stimuli is not None and len(shown) < len(sources):
            stimuli = _own_rows(stimuli, name, found, reading)
        sessions[name] = _session(found, stimuli, reading)
        experiment = found.experiment if len(sources) == 1 else None
        del found  # Its times are as large as the session's.
    if tables and sessions:
        raise OptionError(
            f"{next(iter(tables))} holds responses, but {next(iter(sessions))} holds spikes; "
            "read each kind on its own"
        )
    if tables:
        return join_tables(tables, reading), None
    return join_sessions(sessions, reading), experiment


def refuse_rate_options(reading: Reading) -> None:
    """Refuse the options that only a table of responses can use."""
    of_rates = reading.duration is not None or reading.baseline is not None
    if of_rates or reading.columns.keys() & {"rate", "mean", "count"}:
        raise OptionError("with spikes, rates come from the window, and units from the recording")


def _opened(source: object, reading: Reading) -> Table | Unaligned:
    if kind_of(source):
        return read_object(source, reading)
    if isinstance(source, Session):
        return Unaligned.of(source, "the session")
    if isinstance(source, pd.DataFrame):
        return table_of(source)
    if not isinstance(source, str | os.PathLike):
        raise OptionError(
            f"cannot read a {type(source).__name__}; give a file, a folder, a DataFrame, or an "
            "object of pynapple or Neo"
        )
    if not (path := Path(source)).exists():
        raise DataError(f"cannot read {path}: there is no such file")
    if path.is_dir():
        if not is_phy(path):
            raise OptionError(f"{path} is no Kilosort or Phy folder: it has no spike_times.npy")
        return read_phy(path, reading)
    if whole := format_of(path.name):
        return whole.open(path, reading)
    if reading.spikes_only and not reading.encoding:
        long = read_long_table(path, reading.theirs("time"), reading.expected, MOST_SPIKES)
        if long is not None:
            return long
    return read_table(path, reading.expected, reading.notes, reading.encoding, reading.sheet)


def _presentations(source: object, reading: Reading) -> Table:
    """`Reading.sheet` is for the spikes. Beside them in a workbook, the stimuli are `intervals`."""
    found = _opened(source, replace(reading, sheet=reading.intervals))
    table = found if isinstance(found, Table) else found.presentations
    if table is None:
        raise OptionError(f"{found.source} holds spikes, and no presentations")
    return table


def _responses(table: Table, reading: Reading) -> Table:
    table = without_summaries(table, reading.notes)
    measure = measure_of(table, reading)
    named = reading.theirs(measure) in table or measure in reading.columns
    if "time" in table and not named and len(set(table.frame.columns) - set(SPIKE_COLUMNS)) < 2:
        raise OptionError(f"{table.source} looks like spike times; give --presentations with it")
    if (
        reading.unit_columns
        or not named
        or (measure == "mean" and not reading.columns.keys() & {measure})
    ):
        table = wide.responses(table, reading)
    table = table.aliased(reading.columns)
    if (measure := measure_of(table, reading)) not in table and "time" in table:
        raise OptionError(f"{table.source} looks like spike times; give --presentations with it")
    if reading.window is not None:
        raise OptionError(f"a window needs spike times, but {table.source} holds responses")
    if reading.duration is not None and measure != "count":
        raise OptionError(f"a duration is for counts, but {table.source} gives {measure}")
    table.require(measure)
    if reading.time_unit and "time" in table:  # A table of PSTHs.
        times = {k: table.numbers(k) * reading.time_unit for k in ("time", "shown") if k in table}
        table = table.assign(**times)
    return tidy(table_by_session(table, reading) if reading.split_sessions else table, reading)


def _session(spikes: Unaligned, given: Table | None, reading: Reading) -> Session:
    refuse_rate_options(reading)
    if (shown := spikes.presentations if given is None else given) is None:
        raise OptionError(f"{spikes.source} holds spikes, but no stimuli; give --presentations")
    names = {
        k: v
        for k, v in reading.columns.items()
        if k != "time" and (k not in SPIKE_COLUMNS or v in shown)
    }
    if given is None:  # Its reader has seen to these.
        names = {k: v for k, v in names.items() if k not in spikes.settled}
    elif spikes.presentations is not None:
        reading.notes.append(f"The stimuli that {spikes.source} holds were not used.")
        spikes = replace(spikes, window=None, experiment=None, behaviour={})
    for key in {"trial", "session"} & (
        reading.columns.keys() - names.keys() - set(spikes.segments)
    ):
        shown.require(reading.columns[key])
    shown = tidy(without_summaries(shown, reading.notes).aliased(names), reading)
    if reading.split_sessions:
        spikes, shown = spikes_by_session(spikes, shown, reading)
    return align(_renamed(spikes, reading), shown, reading)


def _renamed(spikes: Unaligned, reading: Reading) -> Unaligned:
    """``--column unit=NAME`` can also name a column of a file's table of units."""
    if spikes.cells is None or (column := reading.theirs("unit")) == "unit":
        return spikes
    cells = Table.of(spikes.cells, f"the units of {spikes.source}")
    names = dict(zip(cells.frame["unit"], cells.text(column), strict=True))
    cells.refuse(column, pd.Series(list(names.values())).duplicated().to_numpy(), "distinct")

    def renamed(by_unit: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        return {names[name]: values for name, values in by_unit.items()}

    cells_frame = spikes.cells.assign(unit=list(names.values()))
    return replace(
        spikes, trains=renamed(spikes.trains), observed=renamed(spikes.observed), cells=cells_frame
    )


def _own_rows(shown: Table, file: str, spikes: Unaligned, reading: Reading) -> Table:
    """Of one table for several files, the rows whose session is named after this one, if any."""
    if "session" in spikes.segments or (column := reading.theirs("session")) not in shown:
        return shown
    own = np.asarray(shown.text(column, label) == label(file))
    return shown.rows(own) if own.any() else shown


def _file_names(sources: Sequence[object]) -> list[str]:
    """The files' own names if those differ, or else their folders', or else their numbers."""
    paths = [Path(s).resolve() for s in sources if isinstance(s, str | os.PathLike)]
    if len(set(paths)) < len(paths):
        raise OptionError(f"{max(paths, key=paths.count)} is given twice")
    for names in (
        [stem(p) for p in paths],
        [p.name for p in paths],
        [p.parent.name for p in paths],
    ):
        if len(set(names)) == len(sources):
            return names
    return [str(k + 1) for k in range(len(sources))]
