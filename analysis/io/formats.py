"""The registry of files that hold a whole session. A new one is a module here, and an entry."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from analysis.data import Session
from analysis.io.nwb import read_nwb


@dataclass(frozen=True)
class FileFormat:
    """``read(path)`` gives the session in a file whose name ends in `name`, such as ``.nwb``."""

    name: str
    read: Callable[[Path], Session]


FORMATS = {one.name: one for one in [FileFormat(".nwb", read_nwb)]}


def format_of(filename: str) -> FileFormat | None:
    """The format with the longest ending that fits. A file with none is read as a table."""
    fitting = [name for name in FORMATS if filename.lower().endswith(name.lower())]
    return FORMATS[max(fitting, key=len)] if fitting else None
