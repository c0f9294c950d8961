"""``where=`` on a Dask collection: the rows that it leaves out lose their p-values, lazily."""

from dataclasses import replace
from typing import Any

import dask.array as da
import numpy as np

from mfdp_widget.analysis.diagnostics.low_counts import column_of_mean_counts, tally
from mfdp_widget.chunked.chunks import Chunks, is_frame
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.clues import ADDITIVE
from mfdp_widget.inputs.columns.column import numbers_or_nan
from mfdp_widget.inputs.dask_guard import is_dask
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.no_tests import covariates_note, no_tests, not_compared
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.inputs.values.scales import from_scale
from mfdp_widget.inputs.where import Rule, Where, check_independent, column_for
from mfdp_widget.text import show


def restricted(chunks: Chunks, where: Where | None, tests: Any = None) -> Chunks:
    """Return chunks of the same rows, with no p-value where they are left out.

    `tests` marks the rows of a table that hold a test, unless all do.
    """
    if where is None and tests is None:
        return chunks
    data, layout = chunks.collection, chunks.layout
    if where and not is_frame(data):
        blanked = da.where(_kept(chunks, where), data, np.nan)
        return replace(Chunks.of_values(blanked, layout), collection=data)
    blanked = _blanked_frame(chunks, where, tests)
    needed = blanked if layout.p is None else blanked[layout.needed(data)]
    return replace(chunks, delayed=needed.to_delayed())


def tests_in(chunks: Chunks, held: Dataset) -> tuple[Any, tuple[Diagnostic, ...]]:
    """Mark the rows that hold a test, if the rows `held` show that some do not, and say why."""
    table, layout, terms = chunks.collection, chunks.layout, chunks.clues.terms
    tests, notes = True, [note for _, note in no_tests(held)]
    if notes:

        def are_compared(chunk: Any) -> Any:
            p = from_scale(layout.numbers(chunk)[0], layout.scale)[0]
            found = not_compared(p, numbers_or_nan(chunk[layout.effect]), are_ratios=are_ratios)
            return type(chunk[layout.p])(~found, chunk.index)

        are_ratios = held.has_ratios
        tests = table.map_partitions(are_compared, meta=(None, bool))
    if terms and ADDITIVE in terms.names:
        tests &= table[terms.column].isin([ADDITIVE])
        notes.append(covariates_note(held))
    return tests if notes else None, tuple(notes)


def _kept(chunks: Chunks, where: Where) -> Any:
    if isinstance(where, Rule):
        return _by_rule(chunks, where)
    return _by_mask(chunks.collection, where.values)


def _blanked_frame(chunks: Chunks, where: Where | None, tests: Any = None) -> Any:
    data, p = chunks.collection, chunks.layout.p
    for kept in (where and _kept(chunks, where), tests):
        if kept is not None:
            data = data.map_partitions(_blanked, kept, p, meta=data, enforce_metadata=False)
    return data


def mean_counts(chunks: Chunks, where: Where | None) -> tuple[str, Counts] | None:
    """Pass over the column of mean counts, if the table has one."""
    table, p = chunks.collection, chunks.layout.p
    if p is None or not (column := column_of_mean_counts(table.columns)):
        return None
    if where is not None:
        table = _blanked_frame(chunks, where)
    needed = Chunks(table[[column, p]].to_delayed(), chunks.layout)

    def count(chunk: Any) -> Counts:
        return tally(numbers_or_nan(chunk[column]), numbers_or_nan(chunk[p]))

    return column, np.sum(needed.map(count), axis=0)


def _by_rule(chunks: Chunks, rule: Rule) -> Any:
    if chunks.head.p is None:
        raise InputError(
            f"where={show(rule.text)} names a column, but the data is no table. Pass a mask."
        )
    column = column_for(rule, chunks.head)
    check_independent(rule, column.numbers, chunks.head.p.numbers)
    return chunks.collection[column.name].map_partitions(_holds, rule, meta=(column.name, bool))


def _holds(column: Any, rule: Rule) -> Any:
    return type(column)(rule.holds(rule.numbers(column)), column.index, name=column.name)


def _by_mask(data: Any, mask: Any) -> Any:
    """Return the mask as a collection of the data's kind, with the same chunks."""
    if is_pandas(mask, "Series"):
        raise InputError(
            "With Dask, a pandas Series as where= cannot be matched to the rows by name. Make the "
            "mask from the Dask collection itself, or pass its .to_numpy() to match by position."
        )
    mask = mask if is_dask(mask) else np.asarray(mask)
    if getattr(mask, "dtype", None) != np.dtype(bool):
        raise InputError(f"A mask holds only True and False, but where= is {show(mask)}.")
    if is_frame(data) and is_frame(mask):
        if mask.npartitions != data.npartitions:
            raise InputError("where= has other partitions than the data. Make it from the data.")
        return mask
    mask = mask.to_dask_array(lengths=True) if is_frame(mask) else da.asarray(mask)  # type: ignore[no-untyped-call]
    lengths = tuple(data.map_partitions(len).compute()) if is_frame(data) else None
    shape = data.shape if lengths is None else (sum(lengths),)
    if not np.array_equal(mask.shape, shape, equal_nan=True):
        raise InputError(f"where= must have the p-values' shape {shape}, but has {mask.shape}.")
    return mask if lengths is None else mask.rechunk((lengths,)).to_dask_dataframe(index=data.index)


def _blanked(chunk: Any, kept: Any, p: Any) -> Any:
    if not kept.index.equals(chunk.index):
        raise InputError("where= has other rows than the data. Make it from the data itself.")
    if p is None:
        return chunk.where(kept.to_numpy())
    chunk = chunk.copy(deep=False)
    chunk[p] = chunk[p].where(kept.to_numpy())
    return chunk
