"""Stores spike trains in a compact ``.npz`` file."""

import zipfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.data import Session
from analysis.errors import DataError

_RESOLUTION = "resolution"
_NO_SEARCH = zlib.Z_HUFFMAN_ONLY


def write_spikes(session: Session, path: Path) -> None:
    """Write the resolution, and for each unit the steps between its spikes."""
    # np.savez_compressed has no choice of level, and takes several times as long.
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open(f"{_RESOLUTION}.npy", "w") as member:
            np.save(member, np.float64(session.resolution))
        for unit, train in session.spikes.items():
            intervals = np.diff(train, prepend=0)
            with archive.open(f"intervals/{unit}.npy", "w") as member:
                # Intervals do not repeat, so deflate need not search for repeats. ZipFile has no
                # argument for that; if it drops this attribute, writing is only slower.
                vars(member)["_compressor"] = zlib.compressobj(1, wbits=-15, strategy=_NO_SEARCH)
                np.save(member, intervals.astype(np.min_scalar_type(intervals.max(initial=0))))


def read_spikes(path: Path, cells: pd.DataFrame) -> Session:
    """Read the spikes of the cells in a table. The file holds no presentations."""
    try:
        with path.open("rb") as stream, np.load(stream, allow_pickle=False) as file:
            spikes = {u: np.cumsum(file[f"intervals/{u}"], dtype=np.int64) for u in cells["unit"]}
            return Session(cells, spikes, float(file[_RESOLUTION]))
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error):
        raise DataError(f"{path} is damaged, or lacks units that the unit table lists") from None
