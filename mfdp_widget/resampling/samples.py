"""The measurements, with a row for each hypothesis and a column for each sample."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts, Floats, Mask, read_only
from mfdp_widget.engine.copies.null_copies import spread_over
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.column import columns_of_frame
from mfdp_widget.inputs.columns.roles import MEAN
from mfdp_widget.inputs.columns.table import Table
from mfdp_widget.inputs.dask_guard import refuse_dask
from mfdp_widget.inputs.dataset import Layout
from mfdp_widget.inputs.ids.matching import Axis, CountError, Match, is_numbering, match
from mfdp_widget.inputs.ids.text import as_ids
from mfdp_widget.inputs.images.nifti import Grid
from mfdp_widget.inputs.values import other_frames
from mfdp_widget.inputs.values.numbers import is_pandas, parse_numbers
from mfdp_widget.resampling.progress import progress
from mfdp_widget.text import counted, show

_VALUES_AT_ONCE, FEWEST_IN_A_BLOCK = 1 << 17, 16
# In values. The first keeps the checks quick, and the second keeps them small where rows are long.
_LOOKED_AT, _MOST_LOOKED_AT = 1 << 16, 1 << 23
# A user's test gets them all at once, and this many take 8 GB.
_MOST_MADE_DENSE = 10**9

_Result = TypeVar("_Result")


class TooLittleError(InputError):
    """The samples hold too little to test. One cell type of several is then left out."""


@dataclass(frozen=True, eq=False)
class Samples:
    """`values` is an array or a CSR matrix. Names and annotations are pandas objects, or None."""

    values: Any
    ids: Any = None
    columns: Any = None
    # An AnnData's `obs`; its `var`, or the columns of a table that are no samples.
    annotations: Any = None
    row_annotations: Any = None
    # Whether a first column, of ids, was taken off the table.
    lost_a_column: bool = False
    # That of the images, if the rows are their voxels.
    grid: Grid | None = None
    # On how the table was read.
    notes: tuple[Diagnostic, ...] = ()
    # Whether `values` are still the user's, of any type of number. `keeping` makes them ours.
    is_borrowed: bool = False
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
        stored: Floats = self.values.data if is_sparse(self.values) else self.values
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

    @property
    def is_tested(self) -> Mask:
        """Which of all the rows are tested."""
        return self.for_every_row(np.ones(1)) > 0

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
        """Return the arguments that give a `Dataset` the ids or the grid of these rows."""
        if self.grid:
            return {"layout": Layout(self.grid.shape, grid=self.grid)}
        if self.ids is None:
            return {}
        index = self.ids.index if is_pandas(self.ids, "Series") else self.ids
        return {"own_ids": read_only(as_ids(self.ids).copy()), "layout": Layout(index=index)}

    def other_columns(self, means: Floats, **more: Floats) -> Table:
        """Return the mean of each tested row, the rows' annotations, and `more` such numbers."""
        import pandas as pd

        frame = pd.DataFrame({MEAN: self.for_every_row(means)})
        if self.row_annotations is not None:
            own = self.row_annotations.rename(columns={n: f"{n} (var)" for n in (MEAN, *more)})
            frame = pd.concat([frame, own.reset_index(drop=True)], axis=1)
        frame = frame.assign(**{name: self.for_every_row(each) for name, each in more.items()})
        return Table(columns_of_frame(frame)).with_label()

    def among(self, rows: Mask | slice) -> Samples:
        """Return the same table, of whose tested rows only these are still tested."""
        tested = np.arange(self.shape[0]) if self.tested is None else self.tested
        return replace(self, tested=tested[rows])

    def keeping(self, at: Counts | None = None) -> Samples:
        """Return the samples at these rising positions, or all, in a matrix of our own."""
        at = np.arange(self.shape[1]) if at is None else at
        is_whole = at.size == self.shape[1]
        if is_whole and not self.is_borrowed:
            return self
        if is_sparse(self.values):
            values = (self.values if is_whole else self.values[:, at]).tocsr().astype(np.float64)
            values.sum_duplicates()
        else:  # Block by block, or picking the columns would make a second copy.
            values = np.empty((len(self.values), at.size))
            for start in range(0, len(values), step := _VALUES_AT_ONCE // at.size + 1):
                values[start : start + step] = self.values[start : start + step][:, at]
        columns = self.columns if is_whole else at if self.columns is None else self.columns[at]
        return replace(self, values=values, columns=columns, is_borrowed=False)

    def dense(self) -> Floats:
        """Return the rows that are tested, in one array."""
        if is_sparse(self.values) and (size := math.prod(self.shape)) > _MOST_MADE_DENSE:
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


def row_means(values: Floats) -> Floats:
    """Return the mean of each row's values, and NaN if it has none."""
    means: Floats = np.nansum(values, axis=1) / np.count_nonzero(~np.isnan(values), axis=1)
    return means


def membership(codes: Counts, count: int | None = None) -> Any:
    """Return a sparse matrix with a row for each code, which is 1 for its samples."""
    from scipy.sparse import csr_matrix

    shape = None if count is None else (count, codes.size)
    return csr_matrix((np.ones(codes.size), (codes, np.arange(codes.size))), shape)


def as_pandas_if_frame(given: Any) -> Any:
    """Return a frame of polars or pyarrow as one of pandas, and all else as it is."""
    if (frame := other_frames.as_frame(given)) is None:
        return given
    import pandas as pd

    columns = other_frames.collected(frame).iter_columns()
    return pd.DataFrame({each.name: other_frames.series_values(each) for each in columns})


def as_numbers(given: Any, name: str) -> Any:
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
    dense: Floats = values.toarray() if is_sparse(values) else values
    return dense


def is_sparse(values: Any) -> bool:
    """Return whether it is a sparse matrix of scipy's."""
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(values))
