"""The first rows of a table, and what they show of each column."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.inputs.values.number_text import read_number
from mfdp_widget.inputs.values.numbers import as_number
from mfdp_widget.inputs.values.other_frames import collected, series_values
from mfdp_widget.inputs.values.validity import ROUNDING

if TYPE_CHECKING:
    import pandas as pd

SAMPLE_ROWS = 1000


class Column:
    """The name and first cells of a column. They count the same as text and as numbers."""

    def __init__(self, position: int, name: Hashable, load: Callable[[], Any]) -> None:
        self.position, self.name, self._load = position, name, load

    @cached_property
    def _read(self) -> tuple[int, list[Any], Floats]:
        cells = self._load()
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
            kept = cells[~np.isnan(cells)]
            return cells.size, kept.tolist(), kept.astype(np.float64)
        read = [read_number(cell) if isinstance(cell, str) else as_number(cell) for cell in cells]
        present = [
            (cell, number)
            for cell, number in zip(cells, read, strict=True)
            if cell is not None and number == number
        ]
        numbers = np.array([number for _, number in present if number is not None])
        return len(cells), [cell for cell, _ in present], numbers

    @property
    def cells(self) -> list[Any]:
        """The cells that are not missing."""
        return self._read[1]

    @property
    def numbers(self) -> Floats:
        """Those of them that are numbers."""
        return self._read[2]

    @cached_property
    def by_row(self) -> Floats:
        """A number for each of the first rows, NaN where it has none."""
        cells = self._load()
        read = [read_number(cell) if isinstance(cell, str) else as_number(cell) for cell in cells]
        return np.array(read, np.float64)

    @property
    def is_numeric(self) -> bool:
        """Whether at least half the cells are numbers. A bad cell is for the reader to report."""
        return 2 * self.numbers.size >= len(self.cells)

    @property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers and nothing else."""
        numbers = self.numbers
        return numbers.size == len(self.cells) and bool((numbers == np.floor(numbers)).all())

    @property
    def share_in_unit_interval(self) -> float:
        """The share of the cells that could be p-values; 1 if all are missing."""
        inside = np.count_nonzero((self.numbers >= 0) & (self.numbers <= 1 + ROUNDING))
        return int(inside) / len(self.cells) if self.cells else 1.0

    @cached_property
    def share_distinct(self) -> float:
        """The number of different cells, as a share of the rows."""
        return len(set(map(str, self.cells))) / max(self._read[0], 1)


def columns_of_frame(frame: pd.DataFrame) -> list[Column]:
    """Sample a data frame. A column is looked at only when a rule asks for it."""
    head = frame.iloc[:SAMPLE_ROWS]

    def loader(position: int) -> Callable[[], Any]:
        def load() -> Any:
            column = head.iloc[:, position]
            if column.dtype.kind == "f":
                return column.to_numpy(dtype=np.float64, na_value=np.nan)
            pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
            return [None if missing else cell for cell, missing in pairs]

        return load

    return [Column(i, name, loader(i)) for i, name in enumerate(head.columns)]


def columns_of_other_frame(frame: Any) -> list[Column]:
    """Sample a narwhals frame."""
    head = collected(frame.head(SAMPLE_ROWS))

    def loader(name: str) -> Callable[[], Any]:
        return lambda: series_values(head.get_column(name))

    return [Column(i, name, loader(name)) for i, name in enumerate(head.columns)]


def columns_of_rows(names: Sequence[Hashable], rows: Sequence[Sequence[Any]]) -> list[Column]:
    """Sample rows of cells, of which some may be too short."""

    def loader(position: int) -> Callable[[], list[Any]]:
        return lambda: [row[position] for row in rows if position < len(row)]

    return [Column(i, name, loader(i)) for i, name in enumerate(names)]
