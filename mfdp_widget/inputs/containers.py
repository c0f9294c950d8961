"""Take p-values out of a container, and hand results back in one of the same kind."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.facade import unwrap
from mfdp_widget.inputs.clues import Clues
from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.columns.column import Column, columns_of_frame
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.held_objects import as_plain
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.inputs.images.nifti import is_image
from mfdp_widget.inputs.values import other_frames
from mfdp_widget.inputs.values.number_text import Inexact, is_number
from mfdp_widget.inputs.values.numbers import is_loaded, is_pandas, parse_numbers
from mfdp_widget.inputs.values.pairs import one_triangle
from mfdp_widget.inputs.values.results_of_tests import adjusted_by, is_result, p_values_in
from mfdp_widget.inputs.where import restricted
from mfdp_widget.text import show


def unpack(container: Any, taker: str) -> tuple[Floats, Dataset]:
    """Return the p-values, unchecked and in their shape, and what else is known of them.

    `taker` is the function that the user called.
    """
    if isinstance(container, Hypotheses):
        rows = restricted(unwrap(container), None)
        return rows.p, rows
    values, inexact = numbers_in(container, taker)
    clues = Clues(adjusted_by=adjusted_by(container), underflows=inexact.underflows)
    return one_triangle(values)[0], Dataset(np.empty(0), clues=clues)


def numbers_in(container: Any, taker: str = "adjust") -> tuple[Floats, Inexact]:
    """Return the numbers in a container of p-values. A float64 array is not copied or checked."""
    if isinstance(container, str | os.PathLike) and not is_number(str(container)):
        raise InputError(
            f"{taker} takes p-values, but found the text or path {show(container)}. "
            "For a file, pass read(path), or use analyze(path).to_frame()."
        )
    if is_image(container):
        raise InputError(f"{taker} takes p-values. For an image, use analyze(image).adjusted.")
    if not is_result(container):
        container = as_plain(container)[0]
    if other_frames.is_frame(container):
        return _one_family(columns_of_frame(container), taker)
    if (series := other_frames.as_series(container)) is not None:
        container = other_frames.series_values(series)
    return parse_numbers(p_values_in(container), "p-values")


def _one_family(columns: Sequence[Column], taker: str) -> tuple[Floats, Inexact]:
    """Read a frame like a matrix, unless it is a results table."""
    if (other := _not_p_values(columns)) is not None:
        instead = ", or use analyze(table).to_frame()" if taker == "adjust" else ""
        raise InputError(
            f"{taker} takes p-values alone, but found a table with the column {show(other.name)}. "
            f"Pass its column of raw p-values{instead}."
        )
    parsed = [
        parse_numbers(column.values, f"The p-values in column {show(column.name)}")
        for column in columns
    ]
    matrix = np.column_stack([numbers for numbers, _ in parsed]) if parsed else np.empty((0, 0))
    return matrix, sum((inexact for _, inexact in parsed), Inexact())


def _not_p_values(columns: Sequence[Column]) -> Column | None:
    """Return a column whose name or values show that the frame is a results table."""
    p_names = [names.p_name(column.name) for column in columns]
    some_say_p = any(name and (name.spelled_out or not name.qualifiers) for name in p_names)
    for column, name in zip(columns, p_names, strict=True):
        if names.is_adjusted(column.name) or (name.logarithm if name else some_say_p):
            return column
        if not name and column.share_in_unit_interval < 0.5:
            return column
    return None


def repack(values: Floats, like: Any) -> Any:
    """Put values, already in the right shape, into a container like the one that came in."""
    if is_result(like):
        like = p_values_in(like)
    if isinstance(like, Mapping):
        return _dict_like(values, like)
    if is_loaded(like, "xarray", "DataArray"):
        return like.copy(data=values.reshape(like.shape))
    if isinstance(like, np.ma.MaskedArray):
        return np.ma.masked_array(values, mask=np.ma.getmaskarray(like).copy())
    if isinstance(like, tuple):
        return tuple(values.tolist())
    if isinstance(like, list | int | float | str):
        return values.tolist()
    if isinstance(like, np.generic):
        return values[()]
    if any(is_pandas(like, kind) for kind in ("Series", "DataFrame", "Index")):
        return _pandas_like(values, like)
    if other_frames.as_frame(like) is not None:
        return other_frames.frame_like(values, like)
    if other_frames.as_series(like) is not None:
        return other_frames.series_like(values, like)
    return values


def _dict_like(values: Floats, like: Any) -> Any:
    plain = as_plain(like)[0]
    if is_pandas(plain, "Series"):
        return dict(zip(like, values.tolist(), strict=True))
    adjusted = repack(values, plain)
    if not is_pandas(plain, "DataFrame") or list(plain.columns) != list(like):
        return adjusted
    each = {
        name: adjusted[name].to_dict()
        if isinstance(given, Mapping)
        else repack(adjusted[name].to_numpy(), given)
        for name, given in like.items()
    }
    return type(like)(each) if is_loaded(like, "xarray", "Dataset") else each


def _pandas_like(values: Floats, like: Any) -> Any:
    import pandas as pd

    if isinstance(like, pd.DataFrame):
        return pd.DataFrame(values, index=like.index, columns=like.columns, copy=False)
    if isinstance(like, pd.Series):
        return pd.Series(values, index=like.index, name=like.name, copy=False)
    return pd.Index(values, name=like.name)
