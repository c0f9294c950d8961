"""Turn whatever holds numbers into float64, and refuse whatever is not a number."""

import sys
from collections.abc import Iterator, Sequence, Sized, ValuesView
from contextlib import suppress
from decimal import Decimal
from itertools import repeat
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.dask_guard import refuse_dask
from mfdp_widget.inputs.values.float32 import widen
from mfdp_widget.inputs.values.number_text import Inexact, NotANumberError, advice_on, read_numbers
from mfdp_widget.text import show, show_position


def is_loaded(value: object, library: str, class_name: str) -> bool:
    """Return whether the value is of a library's class, without importing the library."""
    return isinstance(value, getattr(sys.modules.get(library), class_name, ()))


def is_pandas(value: object, class_name: str) -> bool:
    """Return whether the value is of this pandas class."""
    return is_loaded(value, "pandas", class_name)


def as_floats(values: Any, name: str) -> Floats:
    """Return float64 of the same shape, NaN where missing. It may share memory with `values`."""
    return _convert(values, name, text=False)[0]


def parse_numbers(values: Any, name: str) -> tuple[Floats, Inexact]:
    """Like `as_floats`, for data: text that spells a number or a missing value is read too."""
    return _convert(values, name, text=True)


class BadValueError(InputError):
    """The refusal of the value at a flat `position`, which can be worded for another place."""

    def __init__(self, found: str, where: str, advice: str, position: int) -> None:
        super().__init__(found + where + advice)
        self._parts, self.position = (found, where, advice), position

    def moved(self, where: str, advice: str = "") -> InputError:
        """Return the same refusal for a place such as " at position 7"."""
        return InputError(self._parts[0] + where + (f".{advice}" if advice else self._parts[2]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (*self._parts, self.position)


def _convert(values: Any, name: str, *, text: bool) -> tuple[Floats, Inexact]:
    refuse_dask(values)
    if isinstance(values, np.ma.MaskedArray):
        hidden = np.ma.getmaskarray(values)
        filled = np.where(hidden, np.zeros((), values.dtype), values.data)
        shown, inexact = _convert(filled, name, text=text)
        return np.where(hidden, np.nan, shown), inexact
    if isinstance(values, Iterator | ValuesView):
        values = list(values)

    if is_pandas(values, "Series") and getattr(values.dtype, "numpy_dtype", None) == np.float32:
        values = values.to_numpy(np.float32, na_value=np.nan)  # Older pandas would widen them.
    dtype = None
    if isinstance(values, list | tuple):
        if (floats := _plain_numbers(values)) is not None:
            return floats, Inexact()
        # Left to guess, numpy would turn [True, 0.5] into numbers and ["a", 0.5] into text.
        values, dtype = _with_float_rows(values, name), object
    try:
        array = np.asarray(values, dtype=dtype)
    except ValueError as error:
        raise InputError(f"{name} must be numbers in rows of one length: {error}") from error

    if array.dtype.kind == "f" and array.dtype.itemsize < 8:
        return widen(array), Inexact()
    if array.dtype.kind in "fiu":
        return array.astype(np.float64, copy=False), Inexact()
    cells = array.ravel().tolist() if array.dtype.kind in "OUT" else list(array.flat)
    try:
        floats, inexact = _from_cells(cells, text=text)
    except NotANumberError as error:
        kind = "the text " if isinstance(error.cell, str) else ""
        found = f"{name} must be numbers, but found {kind}{show(error.cell)}"
        where = show_position(error.position, array.shape)
        raise BadValueError(found, where, f".{advice_on(error.cell)}", error.position) from None
    return floats.reshape(array.shape), inexact


def _plain_numbers(cells: Sequence[Any]) -> Floats | None:
    """Convert the usual mixtures without a loop in Python."""
    kinds = set(map(type, cells))
    if kinds == {np.float32}:
        return widen(np.array(cells, dtype=np.float32))
    if kinds <= {float, np.float64, int, np.int64, type(None)}:
        with suppress(OverflowError):
            return np.array(cells, dtype=np.float64)
    return None


def _with_float_rows(values: Any, name: str) -> Any:
    """Convert the arrays within nested lists first, or numpy would drop their masks and dtypes."""
    if not isinstance(values, list | tuple):
        refuse_dask(values)
        if not hasattr(values, "__array__") or not np.ndim(values):
            return values
        return as_floats(values, name) if np.asarray(values).dtype.kind in "fiu" else _cells(values)
    if not any(issubclass(kind, Sized) for kind in set(map(type, values)) - {str}):
        return values
    return [_with_float_rows(row, name) for row in values]


def _cells(values: Any) -> NDArray[np.object_]:
    """Return an array of objects, None where masked."""
    array = np.ma.asarray(values)
    cells = np.fromiter(array.data.flat, object, array.size).reshape(array.shape)
    cells[np.ma.getmaskarray(array)] = None
    return cells


def _from_cells(cells: list[Any], *, text: bool) -> tuple[Floats, Inexact]:
    if (floats := _plain_numbers(cells)) is not None:
        return floats, Inexact()
    objects = np.fromiter(cells, object, len(cells))
    is_float, is_text = (
        np.fromiter(map(isinstance, cells, repeat(kind)), bool, len(cells))
        for kind in (float, str if text else ())
    )
    floats = np.full(len(cells), np.nan)
    floats[is_float] = objects[is_float]
    for position in np.flatnonzero(~is_float & ~is_text).tolist():
        if (number := as_number(cells[position])) is not None:
            floats[position] = number
        elif not _is_missing(cells[position]):
            raise NotANumberError(position, cells[position])
    try:
        floats[is_text], inexact = read_numbers(objects[is_text])
    except NotANumberError as error:
        raise NotANumberError(int(np.flatnonzero(is_text)[error.position]), error.cell) from None
    return floats, inexact


def as_number(value: object) -> float | None:
    """Return a real number as a float, and None for anything else, True and False included."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        return None
    if isinstance(value, np.float16 | np.float32):
        return float(str(value))
    try:
        return float(value) + 0.0  # Adding zero turns -0.0 into 0.0.
    except OverflowError:
        return -np.inf if value < 0 else np.inf


def _is_missing(cell: object) -> bool:
    pandas = sys.modules.get("pandas")
    return cell is None or cell is np.ma.masked or (pandas is not None and cell is pandas.NA)
