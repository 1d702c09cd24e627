"""Row filters such as ``speed=32``, which are parsed and never evaluated."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.data.table import Table, attended, column_name, label, to_number
from analysis.errors import DataError

_FILTER = re.compile(r"(.+?)(==|!=|<=|>=|=|<|>)(.*)", re.DOTALL)
_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True)
class Filter:
    """One comparison of a column with a value."""

    column: str
    relation: str
    value: str

    @classmethod
    def parse(cls, text: str) -> "Filter":
        match = _FILTER.fullmatch(text)
        if not match:
            raise DataError(f"a filter looks like speed=32 or contrast>=0.5; got {text!r}")
        return cls(column_name(match[1]), match[2].replace("==", "="), match[3].strip())

    def matches(self, table: Table) -> NDArray[np.bool_]:
        if self.column == "unit" and self.relation not in _ORDER:
            same = np.asarray(table.text("unit") == self.value)  # 007 is not the unit 7.
            return same if self.relation == "=" else ~same
        percent = self.value.endswith("%")
        number = to_number(self.value.removesuffix("%").strip()) / (100 if percent else 1)
        if self.relation in _ORDER:
            if np.isnan(number):
                raise DataError(f"{self.column}{self.relation} needs a number; got {self.value!r}")
            values = table.loose_numbers(self.column, percent=True)
            table.refuse(self.column, np.isnan(values), "a number")
            return np.asarray(_ORDER[self.relation](values, number))
        if self.column == "attend":
            same = np.asarray(table.attend() == attended(self.value))
        else:
            same = np.isclose(table.loose_numbers(self.column, percent=True), number, 1e-9, 0)
        same |= np.asarray(table.text(self.column, label) == label(self.value))
        return same if self.relation == "=" else ~same


def select(table: Table, filters: Sequence[Filter]) -> Table:
    """Keep the rows that pass every filter. Several ``=`` on one column are alternatives."""
    for column in dict.fromkeys(f.column for f in filters):
        own = [f for f in filters if f.column == column]
        either = [f.matches(table) for f in own if f.relation == "="]
        each = [f.matches(table) for f in own if f.relation != "="]
        kept = np.all([*each, np.any(either, axis=0)] if either else each, axis=0)
        if not kept.any():
            levels = [str(level) for level in table.text(column).categories]
            raise DataError(
                f"no row of {table.source} passes the filter on {column}; "
                f"it holds {', '.join(levels[:12])}{', ...' * (len(levels) > 12)}"
            )
        table = table.rows(kept)
    return table
