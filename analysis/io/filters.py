"""Row filters such as ``speed=32``, which are parsed and never evaluated."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.data.spelling import (
    NO,
    NOTHING,
    YES,
    attended,
    column_name,
    label,
    plain,
    some_of,
    to_number,
)
from analysis.data.table import Table
from analysis.errors import DataError
from analysis.io.notes import Notes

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
        return cls(column_name(match[1]), match[2].replace("==", "="), plain(match[3]))

    def __str__(self) -> str:
        return f"{self.column}{self.relation}{self.value}"

    def matches(self, table: Table) -> NDArray[np.bool_]:
        """A row with no number passes no comparison of size."""
        if self.relation not in _ORDER:
            return self._same(table) ^ (self.relation == "!=")
        if np.isnan(number := self._number(table)):
            raise DataError(f"{self.column}{self.relation} needs a number; got {self.value!r}")
        values = table.loose_numbers(self.column, percent=True)
        unknown = table.missing(self.column, [*NOTHING, "null", "inf", "-inf"])
        table.refuse(self.column, np.isnan(values) & ~unknown, "a number")
        return np.asarray(_ORDER[self.relation](values, number))

    def _number(self, table: Table) -> float:
        """The value, on the scale of its column."""
        number, signed = to_number(self.value.removesuffix("%").strip()), self.value.endswith("%")
        if not (table.percent and self.column.startswith("contrast")):
            return number / 100 if signed else number
        known = number in table.loose_numbers(self.column)
        if 0 < number < 1 and not (signed or known):
            raise DataError(
                f"in {table.source}, {self.column} runs to 100, so {self} is unclear; write "
                f"{100 * number:g}% or {number:g}%"
            )
        return number

    def _same(self, table: Table) -> NDArray[np.bool_]:
        if self.column == "unit":
            return np.asarray(table.text("unit") == self.value)  # 007 is not the unit 7.
        levels, value = table.text(self.column, label), label(self.value)
        if self.column == "attend":
            return np.asarray(
                (table.text("attend", attended) == attended(value)) | (levels == value)
            )
        if value == "nan":
            return table.missing(self.column)
        if value in (*YES, *NO) and set(levels.categories) <= {*YES, *NO, "", "nan"}:
            return np.asarray(levels.isin(YES if value in YES else NO))
        values = table.loose_numbers(self.column, percent=True)
        return np.asarray(np.isclose(values, self._number(table), 1e-9, 0) | (levels == value))


def select(table: Table, filters: Sequence[Filter], notes: Notes, noun: str) -> Table:
    """Keep the rows that pass every filter. Several ``=`` on one column are alternatives."""
    for column in dict.fromkeys(f.column for f in filters):
        own = [f for f in filters if f.column == column]
        either = [f.matches(table) for f in own if f.relation == "="]
        each = [f.matches(table) for f in own if f.relation != "="]
        kept = np.all([*each, np.any(either, axis=0)] if either else each, axis=0)
        if not kept.any():
            levels = some_of(list(table.text(column).categories), 12)
            raise DataError(
                f"no row of {table.source} passes the filter on {column}; it holds {levels}"
            )
        unknown = np.sum(table.missing(column) & ~kept)
        why = f"the filter {some_of(own)} kept {kept.sum():,} of {len(table):,}"
        why += f", and {unknown:,} had no value to compare" * bool(unknown)
        notes.leave_out(int(np.sum(~kept)), noun, why)
        table = table.rows(kept)
    return table
