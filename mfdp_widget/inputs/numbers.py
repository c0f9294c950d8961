"""Turn whatever holds numbers into float64, and refuse whatever is not a number."""

import reprlib
import sys
from collections.abc import Iterator, Sized, ValuesView
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError

_brief = reprlib.Repr()
_brief.maxstring = _brief.maxother = 60


def show(value: object) -> str:
    """Quote a user's value in a message, briefly."""
    if isinstance(value, np.number):
        return str(value)
    return _brief.repr(value.item() if isinstance(value, np.str_ | np.bool_) else value)


def show_position(flat_position: int, shape: tuple[int, ...]) -> str:
    """Say where a value stands, as the user would index it."""
    if not shape:
        return ""
    index = tuple(map(int, np.unravel_index(flat_position, shape)))
    return f" at position {index[0] if len(index) == 1 else index}"


def is_pandas(value: object, class_name: str) -> bool:
    """Tell a pandas object without importing pandas: if it is not loaded, there are none."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, class_name))


def as_floats(values: Any, name: str) -> Floats:
    """Return float64 of the same shape, NaN where missing. It may share memory with `values`."""
    if isinstance(values, np.ma.MaskedArray):
        hidden = np.ma.getmaskarray(values)
        shown = as_floats(np.where(hidden, np.zeros((), values.dtype), values.data), name)
        return np.where(hidden, np.nan, shown)
    if isinstance(values, Iterator | ValuesView):
        values = list(values)

    dtype = None
    if isinstance(values, list | tuple):
        # Left to guess, numpy would turn [True, 0.5] into numbers and ["a", 0.5] into text.
        values, dtype = _with_float_rows(values, name), object
    try:
        array = np.asarray(values, dtype=dtype)
    except ValueError as error:
        raise InputError(f"{name} must be numbers in rows of one length: {error}") from error

    if array.dtype.kind == "f" and array.dtype.itemsize < 8:
        # Widening would turn the 0.05 that was typed into 0.05000000074505806.
        return array.astype("S").astype(np.float64)
    if array.dtype.kind in "fiu":
        return array.astype(np.float64, copy=False)
    if array.dtype.kind == "O" and set(map(type, array.flat)) <= {float, np.float64}:
        return array.astype(np.float64)
    return _cell_by_cell(array, name)


def _with_float_rows(values: Any, name: str) -> Any:
    """Convert the arrays within nested lists first, or numpy would drop their masks and dtypes."""
    if not isinstance(values, list | tuple):
        return as_floats(values, name) if getattr(values, "ndim", 0) else values
    if not any(issubclass(kind, Sized) for kind in set(map(type, values))):
        return values
    return [_with_float_rows(row, name) for row in values]


def _cell_by_cell(array: NDArray[Any], name: str) -> Floats:
    floats = np.empty(array.shape)
    for position, cell in enumerate(array.flat):
        number = as_number(cell)
        if number is None and not _is_missing(cell):
            where = show_position(position, array.shape)
            kind = "the text " if isinstance(cell, str) else ""
            raise InputError(f"{name} must be numbers, but found {kind}{show(cell)}{where}.")
        floats.flat[position] = np.nan if number is None else number
    return floats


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


def as_p_values(values: Any) -> Floats:
    """Like `as_floats`, for values in [0, 1] of which at least one is not missing."""
    p = as_floats(values, "p-values")
    if p.size == 0:
        raise InputError("There are no p-values: the input is empty.")

    smallest, largest = np.fmin.reduce(p, axis=None), np.fmax.reduce(p, axis=None)
    if np.isnan(smallest):
        raise InputError(f"There are no p-values: every value is missing (NaN), {p.size:,} in all.")
    if smallest < 0 or largest > 1:
        outside = np.flatnonzero((p < 0) | (p > 1))
        first = int(outside[0])
        others = f", and {outside.size - 1:,} more outside that range" if outside.size > 1 else ""
        raise InputError(
            f"p-values lie between 0 and 1, but found {p.flat[first]}"
            f"{show_position(first, p.shape)}{others}."
        )
    return p
