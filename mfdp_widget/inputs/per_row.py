"""Take a value for each row of a dataset from the user: by name where both sides have names."""

from collections.abc import Callable, Set, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import read_only
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.dataset import Dataset, numbers_alike
from mfdp_widget.inputs.ids.matching import Axis, as_series_if_named, by_dimension, match
from mfdp_widget.inputs.images.nifti import is_image
from mfdp_widget.inputs.values.numbers import is_loaded, is_pandas
from mfdp_widget.text import show


def per_row(
    rows: Dataset,
    given: Any,
    argument: str,
    convert: Callable[[Any], NDArray[Any]],
    *,
    flat: bool = False,
) -> tuple[NDArray[Any], tuple[Diagnostic, ...]]:
    """Return a read-only array with a value for each row, and any note on how they matched.

    With `flat`, not even a single column passes for one dimension. Contrasts that have the same
    rows may share their values.
    """
    if (family := rows.contrasts) and family.are_aligned and _size(given) != rows.p.size:
        values, notes = per_row(family.alone[0], given, argument, convert, flat=flat)
        return read_only(np.tile(values, len(family.names))), notes
    given, shape = laid_out(rows, given, argument), rows.layout.shape
    values = convert(given)
    if isinstance(given, str | Set):
        raise InputError(
            f"{argument} needs one value for each of the {rows.p.size:,} rows, in order, "
            f"but found {show(given)}."
        )
    is_grid = values.ndim > 1 and (flat or np.squeeze(values).ndim > 1 < len(shape))
    if is_grid and values.shape != shape:
        wanted = f"have the p-values' shape {shape}, or " if len(shape) > 1 else ""
        raise InputError(f"{argument} must {wanted}be flat, but has the shape {values.shape}.")
    names = given.index if is_pandas(given, "Series") else None
    order, note = match(axis_of(rows), names, values.size, argument)
    # Lists that are passed side by side can only go by position, which needs no saying.
    is_obvious = names is None and rows.layout.index is None
    return read_only(values.flatten()[order]), (note,) if note and not is_obvious else ()


def axis_of(rows: Dataset) -> Axis:
    """Return the rows as something to match other values to."""
    index = rows.layout.index
    names = [each for each in (index, rows.own_ids) if each is not None]
    if len(names) == 2 and numbers_alike(*names):
        del names[1]  # The ids are that very index, and no more of a name than it is.
    return Axis(rows.p.size, "row", names, follows_index=index is not None)


def laid_out(rows: Dataset, given: Any, argument: str) -> Any:
    """Put an xarray's dimensions in the p-values' order. What names rows becomes a Series."""
    _, index, dimensions, grid = rows.layout
    if grid and is_image(given) and not isinstance(given, str):
        return grid.values_of(given, argument)
    if len(dimensions) > 1 and is_pandas(given, "Series") and given.index.nlevels > 1:
        given = given.to_xarray()
    if is_loaded(given, "xarray", "DataArray") and given.ndim > 1:
        if dimensions:
            return by_dimension(given, dimensions, argument)
        if index is not None and set(given.dims) == set(index.names):
            return given.to_series()
    return as_series_if_named(given)


def _size(given: Any) -> int | None:
    size = getattr(given, "size", None)
    return size if isinstance(size, int) else len(given) if isinstance(given, Sized) else None
