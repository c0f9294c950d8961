"""A table whose rows are all in memory, such as a sheet."""

from collections.abc import Iterator, Sequence

from mfdp_widget.inputs.columns.choice import Choice
from mfdp_widget.inputs.columns.column import SAMPLE_ROWS, Column
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.files.rows.filtering import RowFilter
from mfdp_widget.inputs.files.rows.header import Row, find_layout
from mfdp_widget.inputs.files.rows.to_dataset import read_batch, to_dataset


class RowsInMemory:
    """Rows of text. `unit` is what messages call one of them."""

    def __init__(self, rows: list[Row], unit: str) -> None:
        filled = (at for at, (_, cells) in enumerate(rows) if any(cells))
        top = next(filled, 0)
        self.layout = find_layout(rows[top : top + 2 * SAMPLE_ROWS])
        self._rows, self._unit = rows, unit

    @property
    def columns(self) -> Sequence[Column]:
        """A sample of each column."""
        return self.layout.columns

    def load(self, choice: Choice) -> Dataset:
        """Read the chosen columns."""
        row_filter = RowFilter(self.layout, choice, self._unit)
        batch = read_batch(row_filter.keep(self._body()), choice, self._unit)
        return row_filter.accounted_for(to_dataset([batch], choice, self._unit))

    def rows(self, choice: Choice) -> Iterator[list[str]]:
        """Yield every cell, for each row that `load` gives."""
        return (cells for _, cells in RowFilter(self.layout, choice, self._unit).keep(self._body()))

    def _body(self) -> Iterator[Row]:
        return (row for row in self._rows if row[0] >= self.layout.start)
