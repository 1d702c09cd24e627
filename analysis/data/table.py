"""A table as people write it, whose cells are checked and converted when a column is asked for."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.errors import DataError
from analysis.stats.descriptive import Floats

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_AWAY = ("away", "out", "0", "no", "false", "unattended")
_NOT_EXCLUDED = ["", "0", "0.0", "false", "no", "none"]
ATTEND_IN = ("in", "rf", "yes", "true", "attended")


def column_name(text: object) -> str:
    """A header without regard to letter case or stray spaces."""
    return "_".join(str(text).replace("\ufeff", "").casefold().split())


def to_number(text: str) -> float:
    """Read a number with a decimal point or comma; NaN if it is none."""
    text = text.replace("\u2212", "-")
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else np.nan


def label(text: str) -> str:
    """A level without regard to letter case, a full stop, or whether 1 was saved as 1.0."""
    text = unicodedata.normalize("NFKC", text)
    number = to_number(text)
    return text.casefold().rstrip(".") if np.isnan(number) else f"{number:.12g}"


@dataclass(frozen=True)
class Table:
    """Rows whose index is the number that a message should give for them.

    `decimal_comma` says that the file's form makes 1,234 a fraction, where it could otherwise be
    a thousand.
    """

    frame: pd.DataFrame
    source: str = "the table"
    decimal_comma: bool = False

    @classmethod
    def of(cls, frame: pd.DataFrame, source: str = "the table", comma: bool = False) -> "Table":
        """Tidy a frame's headers."""
        names = pd.Index([column_name(name) for name in frame.columns])
        if names.has_duplicates:
            raise DataError(f"{source} has the column {names[names.duplicated()][0]!r} twice")
        if frame.empty:
            raise DataError(f"{source} has no rows")
        return cls(frame.set_axis(names, axis="columns"), source, comma)

    def __contains__(self, column: str) -> bool:
        return column in self.frame

    def __len__(self) -> int:
        return len(self.frame)

    def aliased(self, columns: Mapping[str, str]) -> "Table":
        """Give each of the table's own columns (values) our name for it (keys) too."""
        self.require(*columns.values())
        copies = {ours: self.frame[theirs] for ours, theirs in columns.items()}
        return replace(self, frame=self.frame.assign(**copies))

    def rows(self, kept: NDArray[np.bool_]) -> "Table":
        return replace(self, frame=self.frame[kept])

    def require(self, *columns: str) -> None:
        """Refuse a table without these columns, and say which it has."""
        missing = [name for name in columns if name not in self]
        if missing:
            have = list(self.frame.columns)
            near = get_close_matches(
                missing[0], [name for name in have if name not in columns], 1, 0.7
            )
            raise DataError(
                f"{self.source} has no column {', '.join(missing)}; it has {', '.join(have)}\n"
                f"If yours has another name, give --column {missing[0]}={(near or ['NAME'])[0]}."
            )

    def refuse(self, column: str, bad: NDArray[np.bool_], wanted: str) -> None:
        """Name the first `bad` cell, if there is one."""
        if bad.any():
            self._fail(column, bad, f"must be {wanted}")

    def text(self, column: str, convert: Callable[[str], str] = str) -> pd.Categorical:
        """Trimmed text, with "" for an empty cell. Categories are in order of appearance."""
        codes, texts = self._distinct(column)
        merged, names = pd.factorize(np.array([convert(text) for text in texts], dtype=object))
        levels: pd.Categorical = pd.Categorical.from_codes(merged[codes], pd.Index(names))
        return levels.remove_unused_categories()

    def unit_names(self) -> pd.Categorical:
        """Each row's unit, spelt as in the table."""
        names = self.text("unit")
        self.refuse("unit", np.asarray(names == ""), "a name")
        return names

    def labels(self, column: str) -> pd.Categorical:
        """The level of a condition in each row."""
        levels = self.text(column, label)
        hint = ""
        if self.frame[column].isna().any():
            hint = " (pandas reads 'null' as missing unless given keep_default_na=False)"
        self.refuse(column, np.asarray(levels == ""), f"filled in{hint}")
        return levels

    def attend(self, column: str = "attend") -> pd.Categorical:
        """``away``, or the number of the attended location."""
        levels = self.text(column, attended)
        known = [level for level in levels.categories if level == "away" or level.isdecimal()]
        self.refuse(column, ~levels.isin(known), "away (or 0), or a location such as 1 or 2")
        return levels

    def flags(self, column: str) -> NDArray[np.bool_]:
        """Yes or no, however spelt."""
        levels = self.text(column, label)
        yes, no = levels.isin(["1", "true", "yes"]), levels.isin(["0", "false", "no"])
        self.refuse(column, ~(yes | no), "0 or 1 (or no or yes)")
        return np.asarray(yes)

    def usable(self) -> NDArray[np.bool_]:
        """The rows that no column ``excluded`` marks."""
        if "excluded" not in self:
            return np.ones(len(self), dtype=bool)
        return np.asarray(self.text("excluded", str.casefold).isin(_NOT_EXCLUDED))

    def loose_numbers(self, column: str, percent: bool = False) -> Floats:
        """Numbers, with NaN wherever a cell is not one."""
        self.require(column)
        if self.frame[column].dtype.kind in "iuf":
            return np.asarray(self.frame[column].to_numpy(dtype=float, na_value=np.nan))
        codes, texts = self._distinct(column)
        scale = np.array([100.0 if percent and text.endswith("%") else 1.0 for text in texts])
        texts = [text.removesuffix("%").strip() if percent else text for text in texts]
        values = np.array([to_number(text) for text in texts])
        comma, point = (np.array([mark in t for t in texts]) & ~np.isnan(values) for mark in ",.")
        if comma.any() and point.any():
            rarer = min(comma[codes], point[codes], key=np.count_nonzero)
            self._fail(column, rarer, "mixes decimal commas with decimal points")
        grouped = np.array([bool(_GROUPED.fullmatch(text)) for text in texts])
        if grouped.any() and not self.decimal_comma and (grouped == comma).all():
            self._fail(column, grouped[codes], "could be a fraction or thousands; use a point")
        return np.asarray((values / scale)[codes])

    def numbers(self, column: str, low: float = -np.inf, words: Sequence[str] = ()) -> Floats:
        """Numbers of at least `low`. A cell may instead hold one of `words`, which gives NaN."""
        values = self.loose_numbers(column)
        good = np.isfinite(values) & (values >= low)
        if words:
            good |= self.text(column, label).isin(list(words))
        wanted = "a number" + (f" of at least {low:g}" if np.isfinite(low) else "")
        self.refuse(column, ~good, wanted + (f", or {words[0] or 'empty'}" if words else ""))
        return values

    def contrasts(self, column: str) -> Floats:
        """Contrast from 0 to 1, written so or as a percentage."""
        values = np.round(self.loose_numbers(column, percent=True), 12)
        self.refuse(column, ~((values >= 0) & (values <= 1)), "from 0 to 1, or written as 50%")
        return values

    def _distinct(self, column: str) -> tuple[NDArray[np.int_], list[str]]:
        """Each distinct cell is converted once, which makes a million rows quick."""
        self.require(column)
        codes, distinct = pd.factorize(self.frame[column])
        texts = [str(cell).strip() for cell in distinct]
        return np.where(codes < 0, len(texts), codes), [*texts, ""]

    def _fail(self, column: str, bad: NDArray[np.bool_], problem: str) -> NoReturn:
        row = int(bad.argmax())
        cell: Any = self.frame[column].iloc[row]
        found = "an empty cell" if pd.isna(cell) or not str(cell).strip() else repr(str(cell))
        others = f" ({bad.sum()} rows in all)" if bad.sum() > 1 else ""
        raise DataError(
            f"{self.source}, row {self.frame.index[row]}: {column} {problem}; got {found}{others}"
        )


def attended(text: str) -> str:
    """An attention state, however spelt."""
    level = label(text)
    return "away" if level in _AWAY else "1" if level in ATTEND_IN else level
