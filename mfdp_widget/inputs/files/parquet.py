"""Read the needed columns of a Parquet file, with pyarrow if it is installed."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.choice import Choice
from mfdp_widget.inputs.columns.column import SAMPLE_ROWS, Column
from mfdp_widget.inputs.dataset import Dataset, from_columns
from mfdp_widget.inputs.files import limits
from mfdp_widget.inputs.files.unpacking import FileBytes, damage_explained
from mfdp_widget.inputs.ids.text import as_ids
from mfdp_widget.inputs.values import other_frames


class Parquet:
    """A table in Parquet. An index that pandas stored in it comes first, as row names do."""

    def __init__(self, content: FileBytes) -> None:
        self._content = content
        with self._opened() as file:
            schema = file.schema_arrow
            limits.check_columns(len(schema.names))
            stored = (schema.pandas_metadata or {}).get("index_columns", [])
            index = [name for name in stored if name in schema.names]
            self._index = stored[-1] if stored else None
            self._fields = index + [name for name in schema.names if name not in index]

    @property
    def columns(self) -> Sequence[Column]:
        """A sample of each column."""

        def loader(field: str) -> Callable[[], list[Any]]:
            def load() -> list[Any]:
                with self._opened() as file:
                    self._check_size(file, [field])
                    batch = next(file.iter_batches(SAMPLE_ROWS, columns=[field]), None)
                return [] if batch is None else list(batch.column(0).to_pylist())

            return load

        names = [re.sub(r"^__index_level_\d+__$", "", field) for field in self._fields]
        return [Column(i, name, loader(self._fields[i])) for i, name in enumerate(names)]

    def load(self, choice: Choice) -> Dataset:
        """Read the chosen columns."""
        fields = [self._fields[position] for position in choice.positions]
        with self._opened() as file:
            self._check_size(file, fields)
            frame = other_frames.as_frame(file.read(columns=fields))
        return from_columns(
            choice, lambda c: other_frames.series_values(frame[self._fields[c.position]])
        )

    def stored_index(self, rows: int) -> NDArray[Any] | None:
        """Return the index of the frame that was saved, unless it merely counts from 0."""
        if isinstance(index := self._index, dict):  # A range is in the metadata alone.
            numbers = range(index.get("start", 0), index.get("stop", 0), index.get("step") or 1)
            is_telling = len(numbers) == rows and numbers != range(rows)
            return np.array(numbers) if is_telling else None
        if not index or index not in self._fields:
            return None
        with self._opened() as file:
            self._check_size(file, [index])
            column = other_frames.as_frame(file.read(columns=[index]))[index]
        return as_ids(other_frames.series_values(column))

    def rows(self, choice: Choice) -> Iterator[list[str]]:
        """Yield every cell as text, for each row."""
        with self._opened() as file:
            self._check_size(file, self._fields)
            for batch in file.iter_batches():
                yield from map(list, zip(*(_texts(batch[f]) for f in self._fields), strict=True))

    def _check_size(self, file: Any, fields: list[str]) -> None:
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        chunks = (group.column(i) for group in groups for i in range(group.num_columns))
        wanted = set(fields)
        size = sum(c.total_uncompressed_size for c in chunks if c.path_in_schema in wanted)
        # Repeated values are stored once, but each takes its place in memory.
        limits.check_unpacked(max(size, 8 * file.metadata.num_rows), self._content.packed_size)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        try:
            pyarrow, parquet = import_module("pyarrow"), import_module("pyarrow.parquet")
        except ImportError as error:
            raise InputError(
                "Reading Parquet needs pyarrow. Install it, or this package's [parquet] extra."
            ) from error
        try:
            with damage_explained(), self._content.seekable() as file:
                yield parquet.ParquetFile(file)
        except pyarrow.ArrowException as error:
            raise InputError(f"The Parquet file is cut short or damaged: {error}") from error


def _texts(array: Any) -> list[str]:
    if array.type == "float":  # Single precision, whose digits Python would pad out.
        array = array.cast("string")
    return ["" if cell is None else str(cell) for cell in array.to_pylist()]
