"""Read a Parquet file, with pyarrow if it is installed."""

from importlib import import_module
from typing import IO

import pandas as pd

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.column import columns_of_frame
from mfdp_widget.inputs.columns.table import Table
from mfdp_widget.inputs.files import limits


def read_parquet(file: IO[bytes], packed_size: int) -> Table:
    """Return its columns. An index that pandas stored in it comes first, as row names do."""
    try:
        pyarrow, parquet = import_module("pyarrow"), import_module("pyarrow.parquet")
    except ImportError as error:
        raise InputError(
            "Reading Parquet needs pyarrow. Install it, or this package's [parquet] extra."
        ) from error
    try:
        about = (stored := parquet.ParquetFile(file)).metadata
        limits.check_columns(about.num_columns)
        size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        # Repeated values are stored once, but each takes its place in memory.
        limits.check_unpacked(max(size, 8 * about.num_rows * about.num_columns), packed_size)
        frame = stored.read().to_pandas(integer_object_nulls=True, self_destruct=True)
    except (pyarrow.ArrowException, ValueError, KeyError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"The Parquet file is cut short or damaged: {error}") from error
    frame.columns, index = frame.columns.to_flat_index().map(str), frame.index
    if isinstance(index, pd.RangeIndex) and index.equals(pd.RangeIndex(len(index))):
        return Table(columns_of_frame(frame))
    names = ["" if name is None else str(name) for name in index.names]
    columns = columns_of_frame(frame.reset_index(names=names, allow_duplicates=True))
    return Table(columns, ids=columns[len(names) - 1])
