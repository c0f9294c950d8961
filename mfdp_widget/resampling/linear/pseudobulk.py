"""Add up the counts of each subject's samples that agree in the design, as its single cells do."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from mfdp_widget.diagnostic import Diagnostic, repair
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.resampling.design.sheet import Sheet
from mfdp_widget.resampling.sample_sheet import first_of_each
from mfdp_widget.resampling.samples import Samples, is_sparse, membership
from mfdp_widget.text import counted

# A sum of fewer cells is mostly zeros. The samples are taken to be cells if most of them lie in
# sums of twice as many, since a few libraries of one subject are no reason to drop another's one.
FEWEST_CELLS = 10
# This many values fit in the cache.
_VALUES_AT_ONCE = 1 << 18


def pseudobulk(table: Samples, sheet: Sheet, at: Counts) -> tuple[Samples, Sheet, list[Diagnostic]]:
    """Return the sums with their sheet. `at` has the table's column for each row of the sheet."""
    import pandas as pd

    pools = sheet.pools()
    sizes = np.bincount(pools)
    if sizes.size == pools.size:
        return table.keeping(at), sheet, []
    is_used = sizes >= (FEWEST_CELLS if np.median(sizes[pools]) >= 2 * FEWEST_CELLS else 1)
    kept = is_used[pools]
    sums = summed(table.values, at[kept], (is_used.cumsum() - 1)[pools[kept]])
    small = sheet.take(first_of_each(pools)[is_used])
    message = (
        f"The counts of {kept.sum():,} cells or samples were summed where they shared their subject"
        f"{', their ' + sheet.by.column if sheet.by else ''} and the design's variables, which "
        f"gave {is_used.sum():,} sums."
    )
    done = f"Counts of {kept.sum():,} cells or samples were first summed by subject and condition"
    if dropped := int((~is_used).sum()):
        done += f", leaving out {counted(dropped, 'sum', 'sums')} of under {FEWEST_CELLS} cells"
        message += (
            f" {counted(dropped, 'sum', 'sums')} of fewer than {FEWEST_CELLS} cells "
            f"{'was' if dropped == 1 else 'were'} left out."
        )
    assert small.subjects
    names = pd.Index(small.subjects.labels)[small.subjects.codes]
    table = replace(table, values=sums, columns=names, is_borrowed=False)
    return table, small, [repair("summed", message, f"{done}.")]


def summed(values: Any, columns: Counts, pools: Counts) -> Any:
    """Add up these columns by their pool, in double precision, and copy little at a time."""
    rows, count = values.shape[0], int(pools.max()) + 1
    stored = values.nnz if is_sparse(values) else values.size
    if is_sparse(values) and values.format == "csc" and rows * count <= stored:
        return _by_columns(values.T, columns, pools)
    adds = membership(pools) @ membership(columns, values.shape[1]).T
    values = values.tocsr() if is_sparse(values) else values
    step = max(_VALUES_AT_ONCE * rows // max(stored, 1), 1)
    parts = [values[start : start + step] @ adds.T for start in range(0, rows, step)]
    if not is_sparse(values):
        return np.ascontiguousarray(np.vstack(parts))
    from scipy.sparse import vstack

    return vstack(parts, format="csr")


def _by_columns(cells: Any, columns: Counts, pools: Counts) -> Any:
    """Sum a CSR matrix with a row for each cell, as an AnnData has it."""
    from scipy.sparse import csr_matrix

    sums = np.zeros((int(pools.max()) + 1, cells.shape[1]))
    order, step = pools.argsort(kind="stable"), _VALUES_AT_ONCE * cells.shape[0] // cells.nnz + 1
    for start in range(0, order.size, step):
        part, own = (cells[columns[at := order[start : start + step]]], pools[at])
        # A pool's cells become one row with repeated entries, which toarray() adds up.
        ends = part.indptr[np.append(first_of_each(own), own.size)]
        merged = (part.data.astype(np.float64), part.indices, ends)
        sums[own[0] : own[-1] + 1] += csr_matrix(merged, (ends.size - 1, sums.shape[1])).toarray()
    return np.ascontiguousarray(sums.T)
