"""Reads a parquet file as a table."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from analysis.data.table import Table
from analysis.errors import DataError
from analysis.io.frames import table_of
from analysis.io.options import Reading
from analysis.io.unaligned import MOST_SPIKES


def read_parquet(path: Path, reading: Reading) -> Table:
    """Rows are numbered from 1. Text is read as categories, so that a long table stays small."""
    import pyarrow
    from pyarrow import parquet

    try:
        if parquet.read_metadata(path).num_rows > MOST_SPIKES:
            raise DataError(f"{path} is past the limit of {MOST_SPIKES:,} rows")
        names = parquet.read_schema(path).names
        with parquet.ParquetFile(path, read_dictionary=names) as file:
            frame = file.read().to_pandas(split_blocks=True, self_destruct=True)
    except DataError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise DataError(f"{path} is not a readable parquet file: {error}") from None
    pyarrow.default_memory_pool().release_unused()
    table = table_of(frame, str(path))
    return replace(table, frame=table.frame.set_axis(pd.RangeIndex(1, len(table) + 1)))
