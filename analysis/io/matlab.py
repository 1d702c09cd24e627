"""Reads a MATLAB file of any version to 7.3: columns, a table, or a struct for each trial."""

import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.data.designs import is_known_column
from analysis.data.spelling import some_of
from analysis.data.table import Table
from analysis.errors import DataError
from analysis.io.frames import one_value, table_of
from analysis.io.matlab_values import Variables, objects
from analysis.io.options import Reading
from analysis.io.spike_table import SPIKE_COLUMNS, read_spike_table
from analysis.io.tabular import stem
from analysis.io.unaligned import Unaligned
from analysis.stats.descriptive import Floats

Columns = dict[str, np.ndarray]
_SPIKES = re.compile(r"(spike|spk)s?_?(times?|ts)?|times?|timestamps?|ts|st")
_STRINGS = "future.infer_string"
_MEASURES = ("rate", "mean", "count", "sem", "sd", "n", "rate_early", "rate_late")


def read_matlab(path: Path, reading: Reading) -> Table | Unaligned:
    """The stimuli are the columns with most of our names. Spikes are looked for beside them."""
    found = _variables(path, reading)
    if not (main := _stimuli(path, found, reading)):
        return _spikes_alone(path, found.groups, reading) or _refuse(path, found)
    if scalars := {k: v for k, v in found.scalars.items() if k in (reading.theirs("duration"),)}:
        main = {name: np.full(_length(main), value) for name, value in scalars.items()} | main
    measured = any(reading.theirs(name) in (*main, *found.matrices) for name in _MEASURES[:3])
    if measured and "time" not in reading.columns and not reading.window:
        return _table(path, _responses(path, main, found, reading))
    if (by_trial := _spikes_by_trial(path, main, found, reading)) is not None:
        return by_trial
    shown = _table(path, _responses(path, main, found, reading) if measured else main)
    spikes = _spikes_alone(path, [g for g in found.groups if g[1].keys() - main.keys()], reading)
    if spikes is None:
        return shown
    spikes = read_spike_table(spikes, reading) if isinstance(spikes, Table) else spikes
    return replace(spikes, presentations=shown)


def _variables(path: Path, reading: Reading) -> Variables:
    try:
        with warnings.catch_warnings(action="ignore"):
            # Importing the library sets this option of pandas for the whole program.
            with pd.option_context(_STRINGS, pd.get_option(_STRINGS)):
                from matio import load_from_mat
            named = load_from_mat(str(path))
    except Exception as error:  # SciPy, h5py and zlib each raise their own kinds for damage.
        raise DataError(f"{path} is not a readable MATLAB file: {error}") from None
    return Variables().gather({k: v for k, v in named.items() if not k.startswith("__")})


def _stimuli(path: Path, found: Variables, reading: Reading) -> Columns | None:
    """`Reading.sheet` chooses among variables that would do equally well."""
    theirs = {v for k, v in reading.columns.items() if k not in SPIKE_COLUMNS}
    groups = [g for g in found.groups if reading.sheet in (None, g[0], g[0].partition(".")[0])]

    def merit(columns: Columns) -> int:
        return sum((is_known_column(c) and c not in SPIKE_COLUMNS) or c in theirs for c in columns)

    most = max((merit(columns) for _, columns in groups), default=0)
    best = [group for group in groups if merit(group[1]) == most]
    if (len({title for title, _ in best}) > 1 and most) or (reading.sheet and not groups):
        titles = [title or "(the loose vectors)" for title, _ in best or found.groups]
        raise DataError(f"choose a variable of {path} with --sheet: {some_of(titles, 20)}")
    return dict(max((columns for _, columns in best), key=_length)) if most else None


def _responses(path: Path, main: Columns, found: Variables, reading: Reading) -> Columns:
    """A row for each unit and presentation, from vectors in the rows or from a matrix."""
    main, wanted = _one_row_each(main, reading), [reading.theirs(name) for name in _MEASURES]
    rows, by_unit = _length(main), {}
    for name in wanted:
        if name in found.matrices:
            by_unit[name] = _trials_first(path, name, found.matrices[name], rows)
        elif name in main and len(sizes := set(_sizes(main[name]))) == 1 and sizes != {1}:
            by_unit[name] = np.array([np.ravel(cell) for cell in main[name]])
    if len({values.shape for values in by_unit.values()}) != 1:
        return main
    units = next(iter(by_unit.values())).shape[1]
    long = {name: np.tile(values, units) for name, values in main.items()}
    long |= {name: values.ravel(order="F") for name, values in by_unit.items()}
    return long | {
        reading.theirs("unit"): np.repeat(_names(path, found.groups, units, reading), rows)
    }


def _one_row_each(main: Columns, reading: Reading) -> Columns:
    """Where a struct holds a vector of conditions, give each of its elements a row."""
    conditions = [
        c
        for c in main
        if c in reading.expected and c not in map(reading.theirs, (*_MEASURES, *SPIKE_COLUMNS))
    ]
    sizes = max((_sizes(main[name]) for name in conditions), key=np.sum, default=np.ones(1, int))
    matching = [name for name, values in main.items() if np.array_equal(_sizes(values), sizes)]
    if sizes.max() < 2 or not {reading.theirs(k) for k in ("onset", *_MEASURES)} & set(matching):
        return main
    if (
        reading.theirs("unit") not in main and reading.theirs("onset") not in main
    ):  # A struct a unit.
        main = main | {"unit": main.get("name", np.arange(1, len(sizes) + 1))}
    return {
        name: objects([v for cell in values for v in np.ravel(cell)])
        if name in matching
        else np.repeat(values, sizes)
        for name, values in main.items()
    }


def _spikes_by_trial(
    path: Path, main: Columns, found: Variables, reading: Reading
) -> Unaligned | None:
    """From each trial's vector of spikes, or its cell array with a vector for each unit."""
    rows = _length(main)
    if name := _spike_name(
        [c for c in main if (_sizes(main[c]) != 1).any() or _nested(main[c])], reading
    ):
        cells = list(main[name])
    elif name := _spike_name(found.matrices, reading):
        cells = list(_trials_first(path, name, found.matrices[name], rows))
    else:
        return None
    rest = {k: v for k, v in main.items() if k != name} | {"trial": np.arange(1, rows + 1)}
    by_unit = [list(np.ravel(c)) if _nested([c]) else [c] if np.size(c) else [] for c in cells]
    if reading.theirs("unit") in rest and max(map(len, by_unit)) < 2:
        owners = _table(path, rest).text(reading.theirs("unit"))
        names = [[str(owner)] for owner in owners]
    else:
        rest.pop(reading.theirs("unit"), None)
        if len(counts := {len(own) for own in by_unit} - {0}) != 1:
            raise DataError(f"{path}: every trial's {name} must hold the same units")
        names = [_names(path, found.groups, max(counts), reading)] * rows
    trains: dict[str, list[Floats]] = {unit: [] for own in names for unit in own}
    trial: dict[str, list[np.ndarray]] = {unit: [] for unit in trains}
    for row, (own, labels) in enumerate(zip(by_unit, names, strict=True)):
        for cell, unit in zip([*own, *[()] * len(labels)], labels, strict=False):
            trains[unit].append(times := _times(path, name, cell))
            trial[unit].append(np.full(len(times), row, dtype=np.int32))
    if "trial" in main:  # The lab's own numbers may repeat, so ours take their place.
        rest["trial_column"] = main["trial"]
    return Unaligned(
        str(path),
        {unit: np.concatenate(parts) for unit, parts in trains.items()},
        _table(path, _one_row_each(rest, reading)),
        segments=pd.DataFrame({"trial": [str(row + 1) for row in range(rows)]}),
        segment={unit: np.concatenate(parts) for unit, parts in trial.items()},
    )


def _spikes_alone(
    path: Path, groups: list[tuple[str, Columns]], reading: Reading
) -> Table | Unaligned | None:
    """From a row for each spike, or a vector for each unit."""
    for _, columns in groups:
        if not (name := _spike_name(columns, reading)):
            continue
        if (_sizes(columns[name]) == 1).all():
            rest = {k: v for k, v in columns.items() if k != name}
            return _table(path, rest | {reading.theirs("time"): columns[name]})
        names = _names(path, [("", columns)], _length(columns), reading)
        rest = {k: v for k, v in columns.items() if (_sizes(v) <= 1).all()}
        cells = _table(path, rest | {"unit": np.array(names)}).frame
        trains = [_times(path, name, cell) for cell in columns[name]]
        return Unaligned(str(path), dict(zip(names, trains, strict=True)), cells=cells)
    return None


def _spike_name(names: Iterable[str], reading: Reading) -> str | None:
    chosen = reading.columns.get("time")
    fitting = [name for name in names if (name == chosen if chosen else _SPIKES.fullmatch(name))]
    return min(fitting, key=lambda name: not name.startswith("sp"), default=None)


def _times(path: Path, name: str, cell: object) -> Floats:
    times = np.asarray(cell)
    if times.size and (times.dtype.kind not in "iuf" or times.squeeze().ndim > 1):
        raise DataError(f"{path}: {name} must hold a vector of spike times for each unit")
    times = times.astype(float).ravel()
    if len(times) > 10 and times.min() == 0 and np.mean(times == 0) > 0.3:
        raise DataError(
            f"{path}: {name} is mostly zeros, so it looks like counts in bins, or times padded "
            "with 0. Save the spike times, padded with NaN if at all."
        )
    return np.asarray(times[~np.isnan(times)])


def _names(
    path: Path, groups: list[tuple[str, Columns]], units: int, reading: Reading
) -> list[str]:
    """The units' names, if a vector of that length has them; or else their numbers from 1."""
    wanted = (reading.theirs("unit"), "units", "unit_names", "name", "names", "id", "cluster_id")
    for name, columns in ((name, columns) for name in wanted for _, columns in groups):
        if len(columns.get(name, ())) == units:
            names = list(_table(path, {name: columns[name]}).text(name))
            if len(set(names) - {""}) == units:
                return names
    return [str(k + 1) for k in range(units)] if units > 1 else [stem(path)]


def _trials_first(path: Path, name: str, matrix: np.ndarray, rows: int) -> np.ndarray:
    if matrix.ndim != 2 or matrix.shape.count(rows) != 1:
        shape = " x ".join(map(str, matrix.shape))
        raise DataError(
            f"{path}: {name} is {shape}, so it is unclear how it goes with the {rows} trials. "
            "Save it with one side, and only one, of that length."
        )
    return matrix if len(matrix) == rows else matrix.T


def _table(path: Path, columns: Mapping[str, np.ndarray]) -> Table:
    """MATLAB saves whole numbers as doubles, but the unit 3 should not be named 3.0."""
    frame = {}
    for name, values in columns.items():
        column = pd.Series(
            [one_value(v) for v in values] if values.dtype.kind not in "biuf" else values
        )
        whole = (
            column.dtype.kind == "f" and (np.abs(column) < 2**53).all() and (column % 1 == 0).all()
        )
        frame[name] = column.astype(np.int64) if whole else column
    table = pd.DataFrame(frame)
    return table_of(table.set_axis(table.index + 1), str(path))


def _sizes(column: np.ndarray) -> np.ndarray:
    return (
        np.array([np.size(cell) for cell in column])
        if column.dtype == object
        else np.ones(len(column), int)
    )


def _nested(cells: Iterable[object]) -> bool:
    return any(isinstance(cell, np.ndarray) and cell.dtype == object for cell in cells)


def _length(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def _refuse(path: Path, found: Variables) -> Table:
    names = [*(name for _, columns in found.groups for name in columns), *found.matrices]
    raise DataError(
        f"{path} has no variable or field that is known by name; it has "
        f"{some_of(names, 20) or 'no vector'}\n"
        "Say which are which, as in --column direction=NAME --column time=NAME."
    )
