"""One column of a table: all its cells, and what its first rows show of it."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.ids.text import as_ids, as_texts
from mfdp_widget.inputs.values.number_text import read_number
from mfdp_widget.inputs.values.numbers import as_number, is_pandas, parse_numbers
from mfdp_widget.inputs.values.other_frames import as_frame, collected, series_values
from mfdp_widget.inputs.values.validity import ROUNDING

SAMPLE_ROWS = 1000


class Column:
    """`load` gives its values, as a pandas Series or an array, when they are first needed.

    Its role is judged by its first rows, which count the same as text and as numbers. If it is
    `like` another column, that one has them.
    """

    def __init__(
        self, position: int, name: Hashable, load: Callable[[], Any], like: "Column | None" = None
    ) -> None:
        self.position, self.name, self._load, self._like = position, name, load, like

    @cached_property
    def values(self) -> Any:
        """Every cell, as it came."""
        return self._load()

    def take(self, rows: Any) -> Any:
        """Return some of the `values`."""
        return getattr(self.values, "iloc", self.values)[rows]

    def cells(self, rows: Any = slice(None)) -> NDArray[Any]:
        """Return cells as an array. Single precision becomes the decimals that it prints as."""
        values = self.take(rows)
        return parse_numbers(values, "The cells")[0] if values.dtype.kind == "f" else as_ids(values)

    @cached_property
    def texts(self) -> NDArray[np.object_]:
        """Every cell as text, "" where it is missing."""
        return as_texts(self.cells())

    @cached_property
    def numbers(self) -> Floats:
        """Every cell as a number, NaN where it is none."""
        return numbers_or_nan(self.values)

    @cached_property
    def _sample(self) -> tuple[int, list[Any], Floats]:
        if self._like:
            return self._like._sample  # noqa: SLF001
        first = self.take(slice(SAMPLE_ROWS))
        if isinstance(first.dtype, np.dtype) and first.dtype.kind in "fiu":
            kept = np.asarray(first[~np.isnan(first)])
            return first.size, kept.tolist(), kept.astype(np.float64)
        cells = first.dropna().tolist() if is_pandas(first, "Series") else first
        of_text = cache(read_number)
        read = ((c, of_text(c) if isinstance(c, str) else as_number(c)) for c in cells)
        present = [(cell, number) for cell, number in read if cell is not None and number == number]
        numbers = np.array([number for _, number in present if number is not None])
        return first.size, [cell for cell, _ in present], numbers

    @property
    def first_cells(self) -> list[Any]:
        """Those of the first rows that are not missing."""
        return self._sample[1]

    @property
    def first_numbers(self) -> Floats:
        """Those of them that are numbers."""
        return self._sample[2]

    @property
    def is_numeric(self) -> bool:
        """Whether at least half the cells are numbers. A bad cell is for the reader to report."""
        return 2 * self.first_numbers.size >= len(self.first_cells)

    @property
    def has_numbers(self) -> bool:
        """Whether it is numeric, and not just empty."""
        return self.is_numeric and bool(self.first_cells)

    @property
    def is_whole(self) -> bool:
        """Whether it holds whole numbers and nothing else."""
        numbers = self.first_numbers
        return numbers.size == len(self.first_cells) and bool((numbers == np.floor(numbers)).all())

    @property
    def share_in_unit_interval(self) -> float:
        """The share of the cells that could be p-values; 1 if all are missing."""
        inside = np.count_nonzero((self.first_numbers >= 0) & (self.first_numbers <= 1 + ROUNDING))
        return int(inside) / len(self.first_cells) if self.first_cells else 1.0

    @cached_property
    def share_distinct(self) -> float:
        """The number of different cells, as a share of the rows."""
        return len(set(map(str, self.first_cells))) / max(self._sample[0], 1)


def numbers_or_nan(cells: Any) -> Floats:
    """Return cells as numbers, with NaN for any that is none."""
    try:
        return parse_numbers(cells, "The cells")[0]
    except InputError:
        return np.array([read_number(text) for text in as_texts(as_ids(cells))], np.float64)


def columns_of_frame(frame: Any) -> list[Column]:
    """Take a frame of pandas or of another library. The user may yet sort or cut theirs."""
    if is_pandas(frame, "DataFrame"):
        kept = frame.copy(deep=False)
        return [Column(at, name, partial(_of_pandas, kept, at)) for at, name in enumerate(kept)]
    kept = collected(as_frame(frame))
    kept, head = kept.select(*kept.columns).to_native(), kept.head(SAMPLE_ROWS).to_native()
    columns = []
    for at, name in enumerate(as_frame(kept).columns):
        first = Column(at, name, partial(_of_other, head, name))
        columns.append(Column(at, name, partial(_of_other, kept, name), first))
    return columns


def columns_of_rows(names: Sequence[Hashable], rows: Sequence[Sequence[Any]]) -> list[Column]:
    """Take rows of cells, of which some may be too short."""
    return [Column(at, name, partial(_of_rows, rows, at)) for at, name in enumerate(names)]


def _of_pandas(frame: Any, position: int) -> Any:
    return frame.iloc[:, position]


def _of_other(frame: Any, name: str) -> Any:
    return series_values(as_frame(frame)[name])


def _of_rows(rows: Sequence[Sequence[Any]], position: int) -> NDArray[Any]:
    return as_ids([row[position] for row in rows if position < len(row)])
