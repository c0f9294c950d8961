"""The measurements: a checked copy, with a row for each hypothesis and a column for each sample."""

from __future__ import annotations

import math
import os
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, Floats, Mask, read_only
from mfdp_widget.engine.copies.null_copies import spread_over
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.dask_guard import refuse_dask
from mfdp_widget.inputs.dataset import Layout
from mfdp_widget.inputs.held_objects import is_anndata
from mfdp_widget.inputs.ids.matching import Axis, CountError, Match, is_numbering, match
from mfdp_widget.inputs.ids.text import as_ids
from mfdp_widget.inputs.values import other_frames
from mfdp_widget.inputs.values.number_text import is_number
from mfdp_widget.inputs.values.numbers import is_loaded, is_pandas, parse_numbers
from mfdp_widget.resampling.progress import progress
from mfdp_widget.text import counted, show

# Squares of anything larger could overflow.
_LARGEST = 1e150
_VALUES_AT_ONCE, FEWEST_IN_A_BLOCK = 1 << 17, 16
# In values. The first keeps the checks quick, and the second keeps them small where rows are long.
_LOOKED_AT, _MOST_LOOKED_AT = 1 << 16, 1 << 23
# The zeros of a sparse matrix cost as much time as any other value, and more than this takes hours.
_MOST_VALUES = 10**10
# A user's test gets them all at once, and this many take 8 GB.
_MOST_MADE_DENSE = 10**9
_NUMBERED_IDS = re.compile(r"unnamed 0|(?:\w+ )*(?:gene|entrez|(?:gene|entrez|probe)?id)")

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Samples:
    """`values` is an array or a CSR matrix. Names and annotations are pandas objects, or None."""

    values: Any
    ids: Any = None
    columns: Any = None
    # An AnnData's `obs` and `var`.
    annotations: Any = None
    row_annotations: Any = None
    # Whether a first column, of ids, was taken off the table.
    lost_a_column: bool = False
    # The rows that are tested, unless all are. `shape` and the blocks know of no others.
    tested: Counts | None = None
    # What the blocks and `row` make of the values, as counts become logarithms.
    rescale: Callable[[Floats], Floats] = np.asarray

    @property
    def shape(self) -> tuple[int, int]:
        """The number of hypotheses, and that of samples."""
        rows, count = self.values.shape
        return rows if self.tested is None else self.tested.size, count

    @property
    def stored(self) -> Floats:
        """All the values, but for the zeros of a sparse matrix."""
        stored: Floats = self.values.data if _is_sparse(self.values) else self.values
        return stored

    @property
    def has_missing(self) -> bool:
        """Whether any value is NaN."""
        return bool(np.isnan(self.stored.min(initial=0)))

    def blocks(self, rows: int = _VALUES_AT_ONCE) -> Iterator[Floats]:
        """Yield dense blocks of at most so many rows, and fewer if they are long."""
        rows = max(min(rows, _VALUES_AT_ONCE // self.shape[1]), FEWEST_IN_A_BLOCK)
        for start in range(0, self.shape[0], rows):
            yield self._block(slice(start, start + rows))

    def block_by_block(
        self, measure: Callable[[Floats], _Result], arrays: int = 1
    ) -> list[_Result]:
        """Return what `measure` gives for each block, of whose size it needs so many `arrays`."""
        parts = []
        with np.errstate(all="ignore"), progress("Testing", self.shape[0]) as advance:
            for block in self.blocks(_VALUES_AT_ONCE // (self.shape[1] * arrays)):
                parts.append(measure(block))
                advance(len(block))
        return parts

    def row_by_row(
        self, measure: Callable[[Floats], NDArray[Any]], arrays: int = 1
    ) -> NDArray[Any]:
        """Return what `measure` gives for each row."""
        return np.concatenate(self.block_by_block(measure, arrays))

    def for_every_row(self, of_tested: NDArray[Any]) -> Floats:
        """Spread a value for each tested row over all the rows, with NaN for the others."""
        values = np.full(self.values.shape[0], np.nan)
        values[slice(None) if self.tested is None else self.tested] = of_tested
        return values

    def row(self, at: int) -> Floats:
        """Return the values of one hypothesis, whether it is tested or not."""
        return self.rescale(_dense(self.values[at : at + 1])).ravel()

    def some_rows(self) -> Floats:
        """Return rows enough, evenly spread, to show what the whole table looks like."""
        rows, count = self.shape
        wanted = min(max(_LOOKED_AT // count, 200), 2000, _MOST_LOOKED_AT // count + 1)
        return self._block(spread_over(rows, wanted))

    def column(self, at: int, rows: Counts) -> Floats:
        """Return one sample's values as given in these rows, whether they are tested or not."""
        return _dense(self.values[rows, at : at + 1]).ravel()

    def _block(self, rows: slice) -> Floats:
        return self.rescale(_dense(self.values[rows if self.tested is None else self.tested[rows]]))

    def named_rows(self) -> dict[str, Any]:
        """Return the arguments that give a `Dataset` the ids of these rows."""
        if self.ids is None:
            return {}
        index = self.ids.index if is_pandas(self.ids, "Series") else self.ids
        return {"own_ids": read_only(as_ids(self.ids).copy()), "layout": Layout(index=index)}

    def among(self, rows: Mask | slice) -> Samples:
        """Return the same table, of whose tested rows only these are still tested."""
        tested = np.arange(self.shape[0]) if self.tested is None else self.tested
        return replace(self, tested=tested[rows])

    def keeping(self, kept: Mask) -> Samples:
        """Drop the other samples. To save memory this reuses `values`, so use only the result."""
        if kept.all():
            return self
        values, count = self.values, int(kept.sum())
        if _is_sparse(values):
            values = values[:, np.flatnonzero(kept)]
        else:
            for block in replace(self, tested=None).blocks():
                block[:, :count] = block[:, kept]
            values = values[:, :count]
        columns = np.flatnonzero(kept) if self.columns is None else self.columns[kept]
        return replace(self, values=values, columns=columns)

    def summed(self, codes: Counts) -> Samples:
        """Add up the samples that share a code. Each sum is named after its first sample."""
        first = np.unique(codes, return_index=True)[1]
        if first.size == codes.size:
            return self
        sums = self.values @ membership(codes).T
        columns = first if self.columns is None else self.columns[first]
        return replace(self, values=sums.tocsr() if _is_sparse(sums) else sums, columns=columns)

    def dense(self) -> Floats:
        """Return the rows that are tested, in one array."""
        if _is_sparse(self.values) and (size := math.prod(self.shape)) > _MOST_MADE_DENSE:
            raise InputError(
                f"A function as test= gets a sparse matrix as a dense one, of at most 10⁹ values, "
                f"but this has {size:,}. Use a test that is built in, or fewer rows or samples."
            )
        return read_only(self._block(slice(None)))

    def name_of(self, sample: int) -> str:
        """Name a sample in a message."""
        return f"column {sample if self.columns is None else show(self.columns[sample])}"

    def annotation(self, column: str, name: str) -> Any:
        """Return a column of an AnnData's `obs`."""
        if self.annotations is None:
            raise InputError(
                f"{name}={show(column)} would name a column of an AnnData's obs. For a table or "
                f"an array, give one value for each of the {self.shape[1]:,} samples."
            )
        if column not in self.annotations.columns:
            raise InputError(
                f"{name}={show(column)} is no column of obs, which has "
                f"{show(list(self.annotations.columns))}."
            )
        return self.annotations[column]

    def matched(self, names: Any, size: int, argument: str) -> Match:
        """Match `groups` or `strata` to the samples. `names` is their pandas index, or None."""
        (rows, count), own = self.shape, [] if self.columns is None else [self.columns]
        axis = Axis(count, "sample column", own, allows_extra=True)
        is_named = names is not None and not is_numbering(names)
        if self.lost_a_column and size == count + 1 and not is_named:
            return match(axis, None, count, argument)._replace(order=slice(1, None))
        try:
            return match(axis, names, size, argument)
        except InputError as error:
            names_rows = is_named and self.ids is not None and names.isin(self.ids).all()
            if not (names_rows or size == rows != count):
                if not isinstance(error, CountError):
                    raise
                raise InputError(
                    f"{argument} has {counted(size, 'value', 'values')}, but there are {count:,} "
                    "samples. Give one for each column, and keep only columns that are samples."
                ) from None
        raise InputError(
            f"{argument} has a value for each of the {rows:,} rows, not for each of the {count:,} "
            "columns, so the table looks transposed. It needs a row for each hypothesis and a "
            "column for each sample: pass its .T."
        )


def membership(codes: Counts) -> Any:
    """Return a sparse matrix with a row for each code, which is 1 for its samples."""
    from scipy.sparse import csr_matrix

    return csr_matrix((np.ones(codes.size), (codes, np.arange(codes.size))))


def as_pandas_if_frame(given: Any) -> Any:
    """Return a frame of polars or pyarrow as one of pandas, and all else as it is."""
    if (frame := other_frames.as_frame(given)) is None:
        return given
    import pandas as pd

    columns = other_frames.collected(frame).iter_columns()
    return pd.DataFrame({each.name: other_frames.series_values(each) for each in columns})


def checked_samples(given: Any, groups: Any = None) -> Samples:
    """Take a frame, an array, a sparse matrix, an xarray or an AnnData."""
    if isinstance(given, str | os.PathLike):
        raise InputError(
            f"samples must be measurements, but found the text or path {show(given)}. Read the "
            "file first, as with pandas.read_csv(path, index_col=0)."
        )
    given = as_pandas_if_frame(given)
    if is_pandas(given, "DataFrame"):
        samples = _from_frame(given)
    elif is_anndata(given):
        samples = _from_anndata(given)
    elif is_loaded(given, "xarray", "DataArray"):
        samples = _from_xarray(given, groups)
    else:
        samples = Samples(_matrix(given))
    _check_values(samples)
    return samples


def _from_frame(frame: Any) -> Samples:
    has_ids = frame.shape[1] > 1 and is_numbering(frame.index) and _holds_ids(frame.iloc[:, 0])
    ids, frame = (frame.iloc[:, 0], frame.iloc[:, 1:]) if has_ids else (frame.index, frame)
    values = np.empty(frame.shape)
    for position, (name, column) in enumerate(frame.items()):
        values[:, position] = _numbers(column, f"The measurements in column {show(name)}")
    return Samples(values, ids.copy(), frame.columns, lost_a_column=has_ids)


def _from_xarray(array: Any, groups: Any) -> Samples:
    """Take the dimension of the samples from the groups, if those are an xarray too."""
    if (
        is_loaded(groups, "xarray", "DataArray")
        and array.ndim == 2
        and groups.dims == array.dims[:1]
    ):
        array = array.T
    values = _matrix(array.data)
    return Samples(values, *(array.indexes.get(name) for name in array.dims))


def _holds_ids(column: Any) -> bool:
    """Return whether the first column holds ids: text, or whole numbers named like "gene_id"."""
    if column.dtype.kind in "iu":
        return bool(_NUMBERED_IDS.fullmatch(names.words(column.name)) and column.is_unique)
    cells = column.dropna().head(100).tolist()
    return bool(cells) and all(isinstance(cell, str) and not is_number(cell) for cell in cells)


def _from_anndata(data: Any) -> Samples:
    if (matrix := data.X) is None:
        raise InputError("The AnnData has no X. Set it to the layer that you mean to test.")
    _check_size(matrix)
    if hasattr(matrix, "to_memory"):  # A sparse matrix that is still on disk.
        matrix = matrix.to_memory()
    values = _matrix(matrix, transpose=True)
    return Samples(values, data.var_names.copy(), data.obs_names, data.obs, data.var)


def _matrix(given: Any, *, transpose: bool = False) -> Any:
    if _is_sparse(given) and given.ndim == 2:
        _check_size(given)
        matrix = (given.T if transpose else given).tocsr(copy=True)
        matrix.data = _numbers(matrix.data, "The measurements").astype(np.float64, copy=False)
        matrix.sum_duplicates()
        return matrix
    array = _numbers(given, "The measurements")
    if array.ndim != 2:
        raise InputError(
            "The samples must be a table, with a row for each hypothesis and a column for each "
            f"sample, but have the shape {array.shape}. Reshape them to two dimensions."
        )
    return np.array(array.T if transpose else array, np.float64, order="C")


def _check_size(matrix: Any) -> None:
    if (size := math.prod(matrix.shape)) > _MOST_VALUES:
        raise InputError(
            f"Resampling takes at most 10¹⁰ values, zeros included, but the matrix has {size:,}. "
            "Drop the rows that are almost all zero, or sum the cells of each animal or patient."
        )


def _numbers(given: Any, name: str) -> Any:
    """Unlike p-values, measurements may be True and False, and float32 needs no decimals."""
    refuse_dask(given)
    if getattr(getattr(given, "dtype", None), "kind", "O") in "bfiu":
        if is_pandas(given, "Series"):
            return given.to_numpy(np.float64, na_value=np.nan)
        if isinstance(given, np.ma.MaskedArray):
            return np.ma.filled(given.astype(np.float64), np.nan)
        return np.asarray(given)
    return parse_numbers(given, name)[0]


def _dense(values: Any) -> Floats:
    dense: Floats = values.toarray() if _is_sparse(values) else values
    return dense


def _is_sparse(values: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(values))


def _check_values(samples: Samples) -> None:
    rows, count = samples.shape
    if not rows or count < 2:
        raise InputError(
            "The table needs a row for each hypothesis and at least two columns of samples, but "
            f"found {counted(rows, 'row', 'rows')} and {counted(count, 'column', 'columns')}."
        )
    stored = samples.stored
    ends = (np.fmin.reduce(stored, None, initial=0), np.fmax.reduce(stored, None, initial=0))
    if abs(worst := max(ends, key=abs)) > _LARGEST:
        row, column = (int(where[0]) for where in (samples.values == worst).nonzero())
        raise InputError(
            f"The measurements must be finite and below {_LARGEST:g}, but found {worst} in row "
            f"{row}, {samples.name_of(column)}. If it is the logarithm of 0, take that of 1 plus "
            "the value; if it stands for no measurement, make it NaN."
        )
