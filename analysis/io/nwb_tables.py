"""Turns NWB's kinds of column into plain ones."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.io.frames import one_value
from analysis.stats.descriptive import Floats

#: A column with more values than this in its average row holds data, and not a condition.
_MOST_VALUES = 16


def columns_of(table: Any, skip: Sequence[str] = (), follow: bool = True) -> pd.DataFrame:
    """The columns that can be conditions, indexed by the table's ids where those are distinct.

    A column that points to the rows of another table brings that table's columns along.
    """
    columns: dict[str, Any] = {}
    linked: dict[str, Any] = {}
    for name in (name for name in table.colnames if name not in skip):
        column = table[name]
        ragged = hasattr(column, "target")
        inner = column.target if ragged else column
        if hasattr(inner, "target") or np.prod(np.shape(inner.data)) > _MOST_VALUES * len(table):
            continue
        if (values := _values(inner)) is None:
            continue
        if ragged or values.ndim > 1:
            rows = np.split(values, column.data[:-1]) if ragged else list(values)
            values = pd.Series([one_value(row) for row in rows]).to_numpy()
        if getattr(inner, "table", None) is None:
            columns[name] = values
        elif follow and values.dtype.kind in "iu":
            other = columns_of(inner.table, follow=False).iloc[values]
            linked |= {str(key): own.to_numpy() for key, own in other.items()}
    ids = pd.Index(table.id[:])
    columns |= {name: values for name, values in linked.items() if name not in columns}
    return pd.DataFrame(columns, index=ids if ids.is_unique else range(len(ids)))


def rows_of(index: Any) -> list[Floats]:
    """Each row of a ragged column of numbers."""
    return np.split(np.asarray(index.target.data[:], dtype=float), index.data[:-1])


def _values(column: Any) -> np.ndarray | None:
    """Numbers or text; an enum's codes become what they stand for."""
    kind = getattr(column.data, "dtype", None)
    if isinstance(kind, list | str) or getattr(kind, "names", None):  # It refers to other objects.
        return None
    values = np.asarray(column.data[:])
    if hasattr(column, "elements") and values.dtype.kind in "iu":
        values = np.asarray(column.elements.data[:])[values]
    if values.dtype.kind in "OSU":
        if not all(isinstance(value, str | bytes) for value in values.flat[:1]):
            return None
        return np.array([one_value(v) for v in values.flat], dtype=object).reshape(values.shape)
    return values if values.dtype.kind in "biuf" else None
