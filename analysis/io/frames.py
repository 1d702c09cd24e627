"""Makes a table of typed columns, as a DataFrame or a binary file has them."""

import numpy as np
import pandas as pd

from analysis.data.table import Table

_MOST_LEVELS = 1000


def table_of(frame: pd.DataFrame, source: str = "the table") -> Table:
    """Named index levels become columns, durations become seconds, and bytes become text."""
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    table = Table.of(frame.reset_index(levels) if levels else frame, source)
    for name, column in table.frame.items():
        if (plain := _plain(column)) is not column:
            table = table.assign(**{str(name): plain.array})
    return table


def _plain(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "m":
        return pd.Series(column.dt.total_seconds())
    if column.dtype == np.float32 and column.head(10 * _MOST_LEVELS).nunique() < _MOST_LEVELS:
        # As it stands, a single-precision contrast of 0.1 would be 0.10000000149.
        codes, levels = pd.factorize(column.to_numpy(), use_na_sentinel=False)
        return pd.Series(levels.astype(str).astype(float)[codes])
    if column.dtype == object and pd.api.types.infer_dtype(column) in (
        "mixed",
        "bytes",
        "mixed-integer",
    ):
        return column.map(one_value)
    return column


def one_value(cell: object) -> object:
    """A cell that holds a list has the list's one value, or NaN, or text that says it is ragged."""
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    if not isinstance(cell, list | tuple | np.ndarray):
        return cell
    values = [
        one_value(value) for value in (cell.ravel() if isinstance(cell, np.ndarray) else cell)[:9]
    ]
    if len(values) < 2:
        return values[0] if values else np.nan
    return f"ragged: [{', '.join(map(str, values))}]"
