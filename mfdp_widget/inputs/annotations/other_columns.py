"""The columns of a table that the analysis does not use. Each is loaded when first asked for."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.choice import Choice, column_named
from mfdp_widget.inputs.columns.column import Column, columns_of_frame
from mfdp_widget.inputs.ids.text import as_ids, as_texts
from mfdp_widget.inputs.values.number_text import read_number
from mfdp_widget.inputs.values.numbers import parse_numbers
from mfdp_widget.inputs.wording import show


class OtherColumns:
    """`named` has them by distinct names. `whole` is every column, the chosen ones included."""

    def __init__(
        self,
        whole: Sequence[Column] = (),
        choice: Choice | None = None,
        load: Callable[[Column], NDArray[Any]] = lambda _: np.empty(0),
        *,
        is_slow: bool = False,
    ) -> None:
        self.whole, self.choice, self.is_slow = whole, choice, is_slow
        taken = (choice.p, choice.ids, choice.effect) if choice else ()
        positions = {each.position for each in taken if each}
        self.named: dict[str, Column] = {}
        for column in whole:
            if column.position not in positions:
                name = f"column {column.name}" if isinstance(column.name, int) else column.name
                name = str(name) or "row names"
                self.named[f"{name} ({column.position})" if name in self.named else name] = column
        self._load = load
        self._cells: dict[str, NDArray[Any]] = {}

    @classmethod
    def of_frame(cls, frame: Any, choice: Choice | None = None) -> "OtherColumns":
        """Take a pandas frame that nobody else will change."""
        columns = columns_of_frame(frame)
        return cls(columns, choice, lambda column: as_cells(frame.iloc[:, column.position]))

    def of_rows(self, rows: Counts) -> "OtherColumns":
        """Return the same columns at some rows. Their first cells stay those of the whole."""
        names = {column: name for name, column in self.named.items()}
        return OtherColumns(
            self.whole, self.choice, lambda c: self.cells(names[c])[rows], is_slow=self.is_slow
        )

    def cells(self, name: str) -> NDArray[Any]:
        """Return a column as it came. From a file that has since changed, raise `InputError`."""
        if name not in self._cells:
            self._cells[name] = self._load(self.named[name])
        return self._cells[name]

    def texts(self, name: str) -> NDArray[np.object_]:
        """Return a column as text, with "" where it is missing."""
        return as_texts(self.cells(name))

    def numbers(self, name: str) -> Floats:
        """Return a column as numbers, with NaN for any cell that is none."""
        return numbers_or_nan(self.cells(name))

    def is_numeric(self, name: str) -> bool:
        """Return whether the column holds numbers, going by its first rows."""
        return self.named[name].is_numeric and bool(self.named[name].cells)

    def name_of(self, given: Any, argument: str, own_role: str) -> str | None:
        """Return the name here of the column that a user names; None if it has `own_role`."""
        if not self.whole:
            raise InputError(
                f"{argument}={show(given)} names a column, but the data is no table in memory or "
                "in a file. Pass a value for each row instead."
            )
        at = column_named(self.whole, given, argument).position
        name = next((name for name, each in self.named.items() if each.position == at), None)
        own = getattr(getattr(self.choice, own_role, None), "position", None)
        if self.choice and name is None and at != own:
            raise InputError(f"{argument}={show(given)} is already taken: {self.choice.columns}.")
        return name

    def __reduce__(self) -> tuple[type["OtherColumns"], tuple[()]]:
        """Leave them out of a pickled analysis, which must not depend on a file or a frame."""
        return OtherColumns, ()


def as_cells(column: Any) -> NDArray[Any]:
    """Copy a frame's column. Single precision becomes the decimals that it prints as."""
    if column.dtype.kind == "f" and column.dtype.itemsize < 8:
        return parse_numbers(column, "The cells")[0]
    return as_ids(column).copy()


def numbers_or_nan(cells: Any) -> Floats:
    """Return cells as numbers, with NaN for any that is none."""
    try:
        return parse_numbers(cells, "The cells")[0]
    except InputError:
        return np.array([read_number(text) for text in as_texts(as_ids(cells))], np.float64)


def are_values(given: Any) -> bool:
    """Return whether the user gave a value for each row, and not the name of a column."""
    return given is not None and not np.isscalar(given) and not isinstance(given, tuple)
