"""Sorts the variables of a MATLAB file into groups of columns of one length."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from analysis.data.spelling import column_name


@dataclass
class Variables:
    """`groups` has the columns of each table, struct array or set of equally long vectors.

    A column of objects holds an array for each row. `matrices` has whatever has two dimensions,
    and `scalars` whatever has one value.
    """

    groups: list[tuple[str, dict[str, np.ndarray]]] = field(default_factory=list)
    matrices: dict[str, np.ndarray] = field(default_factory=dict)
    scalars: dict[str, Any] = field(default_factory=dict)

    def gather(self, named: Mapping[str, Any], title: str = "") -> "Variables":
        """Add the variables of a file, or the fields of a struct."""
        by_length: dict[int, dict[str, np.ndarray]] = {}
        for key, value in named.items():
            name, path = column_name(key), f"{title}.{key}".lstrip(".")
            if isinstance(value, pd.DataFrame):
                self.groups.append((path, {column_name(k): _column(v) for k, v in value.items()}))
            elif (structs := records(value)) is not None:
                if len(structs) == 1:
                    self.gather(structs[0], path)
                elif structs:
                    self.groups.append((path, _of_records(structs)))
            elif (array := _array(value)) is None or not array.size:
                continue
            elif array.squeeze().ndim > 1:
                self.matrices[name] = array.squeeze()
            elif array.size > 1:
                by_length.setdefault(array.size, {})[name] = array.ravel()
            elif array.dtype == object:
                self.gather({key: array.flat[0]}, title)
            else:
                self.scalars[name] = array.flat[0]
        self.groups += [(title, columns) for columns in by_length.values()]
        return self


def records(value: Any) -> list[dict[str, Any]] | None:
    """The elements of a struct array, or of a cell array of structs. Otherwise None."""
    if not isinstance(value, np.ndarray):
        return None
    if names := value.dtype.names:
        return [{name: one[name] for name in names} for one in value.ravel(order="F")]
    if (
        value.dtype == object
        and value.size
        and getattr(getattr(value.flat[0], "dtype", None), "names", None)
    ):
        return [one for cell in value.ravel(order="F") for one in records(cell) or ()]
    return None


def objects(cells: list[Any]) -> np.ndarray:
    """A column with one of these in each row, whatever their shapes."""
    return np.fromiter(cells, dtype=object, count=len(cells))


def _of_records(structs: list[dict[str, Any]]) -> dict[str, np.ndarray]:
    rows = [dict(_fields(one)) for one in structs]
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: objects([row.get(name, np.empty(0)) for row in rows]) for name in names}


def _fields(struct: Mapping[str, Any]) -> Iterator[tuple[str, np.ndarray]]:
    """A struct's own fields, after those of the structs in it, so that its own win."""
    own = {}
    for key, value in struct.items():
        if (inner := records(value)) is None:
            if (array := _array(value)) is not None:
                own[column_name(key)] = array
        elif inner:
            yield from _fields(inner[0]) if len(inner) == 1 else _of_records(inner).items()
    yield from own.items()


def _column(values: pd.Series) -> np.ndarray:
    return np.asarray(values.dt.total_seconds() if values.dtype.kind == "m" else values)


def _array(value: Any) -> np.ndarray | None:
    """None for what cannot be data, such as a function handle or an object of a user's class."""
    if isinstance(value, pd.Categorical | str | float | int | np.generic):
        return np.atleast_1d(np.asarray(value))
    if not isinstance(value, np.ndarray):
        return None
    return np.asarray(value / np.timedelta64(1, "s") if value.dtype.kind == "m" else value)
