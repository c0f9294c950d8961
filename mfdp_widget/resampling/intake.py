"""Take the measurements from a file or a container, and check them."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.held_objects import is_anndata
from mfdp_widget.inputs.values.numbers import is_loaded, is_pandas
from mfdp_widget.resampling.sample_images import are_images, of_images
from mfdp_widget.resampling.sample_table import of_file, of_frame
from mfdp_widget.resampling.samples import Samples, as_numbers, as_pandas_if_frame, is_sparse
from mfdp_widget.text import counted

# Squares of anything larger could overflow.
_LARGEST = 1e150
# The zeros of a sparse matrix cost as much time as any other value, and more than this takes hours.
_MOST_VALUES = 10**10


def borrowed_samples(given: Any, names: Sequence[Any], mask: Any, groups: Any = None) -> Samples:
    """Take a path, a frame, an array, a sparse matrix, an xarray, an AnnData or images.

    A matrix is not copied yet, since it may be summed first. `names` has whatever the user gave
    that may name the samples, which tells them from a table's other columns.
    """
    given = as_pandas_if_frame(given)
    if are_images(given):
        samples = of_images(given, names, mask)
    elif mask is not None:
        raise InputError(
            "mask= is for images. Drop the rows of other samples that you do not mean."
        )
    elif isinstance(given, str | os.PathLike):
        samples = of_file(given, names)
    elif is_pandas(given, "DataFrame"):
        samples = of_frame(given, names)
    elif is_anndata(given):
        samples = _from_anndata(given)
    elif is_loaded(given, "xarray", "DataArray"):
        samples = _from_xarray(given, groups)
    else:
        samples = Samples(_matrix(given), is_borrowed=True)
    _check_values(samples)
    return samples


def _from_xarray(array: Any, groups: Any) -> Samples:
    """Take the dimension of the samples from the groups, if those are an xarray too."""
    if (
        is_loaded(groups, "xarray", "DataArray")
        and array.ndim == 2
        and groups.dims == array.dims[:1]
    ):
        array = array.T
    ids, columns = (array.indexes.get(name) for name in (*array.dims, None, None)[:2])
    return Samples(_matrix(array.data), ids, columns, is_borrowed=True)


def _from_anndata(data: Any) -> Samples:
    if (matrix := data.X) is None:
        raise InputError("The AnnData has no X. Set it to the layer that you mean to test.")
    _check_size(matrix)
    if hasattr(matrix, "to_memory"):  # A sparse matrix that is still on disk.
        matrix = matrix.to_memory()
    named = (data.var_names.copy(), data.obs_names, data.obs, data.var)
    return Samples(_matrix(matrix).T, *named, is_borrowed=True)


def _matrix(given: Any) -> Any:
    if is_sparse(given) and given.ndim == 2:
        _check_size(given)
        matrix = given if given.format in ("csr", "csc") else given.tocsr()
        as_numbers(matrix.data, "The measurements")  # It refuses complex ones.
        return matrix
    array = as_numbers(given, "The measurements")
    if array.ndim != 2:
        raise InputError(
            "The samples must be a table, with a row for each hypothesis and a column for each "
            f"sample, but have the shape {array.shape}. Reshape them to two dimensions."
        )
    return array


def _check_size(matrix: Any) -> None:
    if (size := math.prod(matrix.shape)) > _MOST_VALUES:
        raise InputError(
            f"Resampling takes at most 10¹⁰ values, zeros included, but the matrix has {size:,}. "
            "Drop the rows that are almost all zero, or sum the cells of each animal or patient."
        )


def _check_values(samples: Samples) -> None:
    rows, count = samples.shape
    if not rows or count < 2:
        raise InputError(
            "The table needs a row for each hypothesis and at least two columns of samples, but "
            f"found {counted(rows, 'row', 'rows')} and {counted(count, 'column', 'columns')}."
        )
    stored = samples.stored
    ends = (np.fmin.reduce(stored, None, initial=0), np.fmax.reduce(stored, None, initial=0))
    if abs(worst := max(map(float, ends), key=abs)) > _LARGEST:
        row, column = (int(where[0]) for where in (samples.values == worst).nonzero())
        raise InputError(
            f"The measurements must be finite and below {_LARGEST:g}, but found {worst} in row "
            f"{row}, {samples.name_of(column)}. If it is the logarithm of 0, take that of 1 plus "
            "the value; if it stands for no measurement, make it NaN."
        )
