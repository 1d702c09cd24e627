"""Reads CSV, TSV and xlsx files into tables of text, with a spreadsheet's row numbers."""

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Collection, Iterable
from pathlib import Path
from xml.etree.ElementTree import ParseError

import numpy as np
import pandas as pd

from analysis.data.table import Table, column_name
from analysis.errors import DataError

MOST_ROWS = 5_000_000
MOST_BYTES = 500_000_000
_DELIMITERS = ",;\t|"
_HEAD = 50  # Rows in which to look for the header.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_table(
    path: Path,
    expected: Collection[str],
    notes: list[str],
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a file. The header is the row that holds the most `expected` column names."""
    try:
        _limit(path, path.stat().st_size, MOST_BYTES, "bytes")
        data = path.read_bytes()
    except OSError as error:
        raise DataError(f"cannot read {path}: {error.strerror}") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(f"{path} is an old or encrypted Excel file; save it as .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return _below_header(
            _workbook(path, data, sheet, expected), str(path), expected, comma=False
        )
    data = _as_utf8(path, data, encoding, notes)
    cells, delimiter = _delimited(path, data, expected)
    return _below_header(cells, str(path), expected, comma=delimiter == ";")


def _limit(path: Path, size: int, most: int, what: str) -> None:
    if size > most:
        raise DataError(f"{path} is past the limit of {most:,} {what}; split it by unit")


def _as_utf8(path: Path, data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if not (marked or encoding) and data[:200].count(0) > len(data[:200]) / 4:
        marked = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    chosen = marked or encoding
    try:
        text = data.decode(chosen or "utf-8")
    except LookupError:
        raise DataError(f"unknown encoding {encoding!r}; try cp1252 or mac_roman") from None
    except UnicodeError:
        if chosen:
            raise DataError(f"{path} is not a table of {chosen} text") from None
        # Numbers and headers are the same in every such code page; only names can differ.
        text = data.decode("cp1252", errors="replace")
        notes.append(
            f"{path.name} is not UTF-8 and was read as Windows-1252. "
            "If names look wrong, give --encoding."
        )
    if "\0" in text:
        raise DataError(f"{path} is not a CSV, TSV or xlsx table")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a").encode()


def _delimited(path: Path, data: bytes, expected: Collection[str]) -> tuple[pd.DataFrame, str]:
    _limit(path, data.count(b"\n") - _HEAD, MOST_ROWS, "rows")
    lines = data[:100_000].decode(errors="ignore").split("\n")[:_HEAD]

    def split(delimiter: str) -> list[list[str]]:
        return [next(csv.reader([line], delimiter=delimiter), []) for line in lines]

    def merit(delimiter: str) -> tuple[int, int]:
        return max(_header_merit(row, expected) for row in split(delimiter))

    delimiter = max(_DELIMITERS, key=merit)
    try:
        cells = pd.read_csv(
            io.BytesIO(data),
            sep=delimiter,
            header=None,
            names=range(max(map(len, split(delimiter))) + 1),
            dtype="category",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=delimiter != "\t",
        )
    except ValueError as error:
        if row := re.search(r"in line (\d+)", str(error)):
            raise DataError(f"{path}, row {row[1]}: more cells than the header has") from None
        raise DataError(f"{path} is not a readable table: {error}") from None
    return cells, delimiter


def _workbook(
    path: Path, data: bytes, sheet: str | None, expected: Collection[str]
) -> pd.DataFrame:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _limit(path, sum(i.file_size for i in archive.infolist()), MOST_BYTES, "unpacked bytes")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        merits = {}
        for page in book.worksheets:
            page.reset_dimensions()  # type: ignore[attr-defined,unused-ignore]
            head = page.iter_rows(max_row=_HEAD, values_only=True)
            if cells := [row for row in head if any(cell is not None for cell in row)]:
                merits[page.title] = max(_header_merit(row, expected)[0] for row in cells)
        if not merits:
            raise DataError(f"{path} is empty")
        # A sheet of notes beside the one table needs no choice; two tables do.
        tables = [name for name, merit in merits.items() if merit >= 2] or list(merits)
        if sheet not in merits and (sheet or len(tables) > 1):
            raise DataError(f"choose a sheet of {path} with --sheet: {', '.join(merits)}")
        rows = book[sheet or tables[0]].iter_rows(values_only=True)
        text = [["" if cell is None else str(cell) for cell in row] for row in rows]
    except (zipfile.BadZipFile, KeyError, OSError, ParseError):
        raise DataError(f"{path} is not a readable xlsx workbook") from None
    width = max(map(len, text))
    return pd.DataFrame([row + [""] * (width - len(row)) for row in text]).astype("category")


def _header_merit(row: Iterable[object], expected: Collection[str]) -> tuple[int, int]:
    names = {column_name(cell) for cell in row} - {""}
    return len(names & set(expected)), sum(name[0].isalpha() for name in names)


def _below_header(
    cells: pd.DataFrame, source: str, expected: Collection[str], comma: bool
) -> Table:
    cells = cells.set_axis(np.arange(1, len(cells) + 1))
    filled = pd.DataFrame({name: _filled(column) for name, column in cells.items()})
    if not filled.to_numpy().any():
        raise DataError(f"{source} is empty")
    top = cells.head(_HEAD).astype(object).fillna("").to_numpy()
    header = max(range(len(top)), key=lambda row: _header_merit(top[row], expected))
    named = filled.iloc[header].to_numpy()
    body, filled = cells.iloc[header + 1 :], filled.iloc[header + 1 :]
    beyond = filled.iloc[:, np.flatnonzero(named).max(initial=0) + 1 :].any(axis="columns")
    if beyond.any():
        raise DataError(
            f"{source}, row {beyond.idxmax()}: more cells than the header has. "
            "With commas between cells, decimal commas need quotes."
        )
    frame = body.loc[filled.any(axis="columns"), named].set_axis(top[header][named], axis="columns")
    return Table.of(frame, source, comma)


def _filled(column: "pd.Series[str]") -> "pd.Series[bool]":
    return column.isin([level for level in column.cat.categories if str(level).strip()])
