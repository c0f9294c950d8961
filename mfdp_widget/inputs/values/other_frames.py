"""Reach the frames and series of polars, pyarrow and their like, through narwhals."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.inputs.dask_guard import refuse_dask
from mfdp_widget.inputs.values.numbers import is_loaded

_OWN_HANDLING = {
    "builtins",
    "itertools",
    "collections",
    "numpy",
    "pandas",
    "pathlib",
    "mfdp_widget",
}


def _wrap(native: Any) -> Any:
    """Return the narwhals form of an object, or None. Lists and arrays do not load narwhals."""
    if type(native).__module__.partition(".")[0] in _OWN_HANDLING or _is_pandas_subclass(native):
        return None
    refuse_dask(native)
    import narwhals as nw

    if is_loaded(native, "pyarrow", "Array"):
        native = sys.modules["pyarrow"].chunked_array([native])
    elif is_loaded(native, "pyarrow", "RecordBatch"):
        native = sys.modules["pyarrow"].Table.from_batches([native])
    wrapped = nw.from_native(native, pass_through=True, allow_series=True)
    return wrapped if isinstance(wrapped, nw.DataFrame | nw.LazyFrame | nw.Series) else None


def _is_pandas_subclass(value: object) -> bool:
    return any(
        base.__module__.partition(".")[0] in ("numpy", "pandas") for base in type(value).__mro__
    )


def as_frame(native: Any) -> Any:
    """Return a narwhals frame, eager or lazy, or None if this is not one."""
    wrapped = _wrap(native)
    return wrapped if hasattr(type(wrapped), "columns") else None


def is_frame(value: Any) -> bool:
    """Return whether it is a frame, of pandas or of another library."""
    return is_loaded(value, "pandas", "DataFrame") or as_frame(value) is not None


def as_series(native: Any) -> Any:
    """Return a narwhals series, or None if this is not one."""
    wrapped = _wrap(native)
    return None if hasattr(type(wrapped), "columns") else wrapped


def collected(frame: Any) -> Any:
    """Return an eager frame."""
    return frame.collect() if hasattr(frame, "collect") else frame


def series_values(series: Any) -> Any:
    """Return an array, in which whole numbers beside a null do not become floats."""
    if series.dtype.is_float() or (series.dtype.is_integer() and not series.null_count()):
        return series.to_numpy()
    return np.fromiter(series.to_list(), dtype=object, count=len(series))


def series_like(values: Floats, like: Any) -> Any:
    """Return values as the native series that `like` is, null where it is null."""
    native = _series(values, as_series(like)).to_native()
    return native.combine_chunks() if is_loaded(like, "pyarrow", "Array") else native


def frame_like(values: Floats, like: Any) -> Any:
    """Return the columns of a matrix as the native frame that `like` is."""
    frame = as_frame(like)
    eager = collected(frame)
    filled = eager.with_columns(
        _series(values[:, i], eager.get_column(name)) for i, name in enumerate(eager.columns)
    )
    if is_loaded(like, "pyarrow", "RecordBatch"):
        return filled.to_native().combine_chunks().to_batches()[0]
    return (filled if eager is frame else filled.lazy()).to_native()


def _series(values: Floats, like: Any) -> Any:
    import narwhals as nw

    column = np.ascontiguousarray(values)
    series = nw.new_series(like.name, column, nw.Float64, backend=like.implementation)
    if not like.null_count():
        return series
    both = series.alias("value").to_frame().with_columns(null=like.is_null())
    return both.select(nw.when(~nw.col("null")).then(nw.col("value")))["value"].alias(like.name)
