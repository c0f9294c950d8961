"""A table in which a column names each row's contrast."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, read_only
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.id_column import find_ids
from mfdp_widget.inputs.columns.names import words
from mfdp_widget.inputs.columns.table import Table, are_values
from mfdp_widget.inputs.contrasts.contrasts import (
    MOST_CONTRASTS,
    Contrasts,
    checked_names,
    rows_of_each,
)
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.hashing import is_in, numbered
from mfdp_widget.inputs.ids.matching import is_numbering
from mfdp_widget.inputs.ids.text import as_ids, as_names, id_texts
from mfdp_widget.inputs.per_row import per_row
from mfdp_widget.text import counted, show

# With more, `by` names something else, such as the genes.
_GROUPING = re.compile(r"\b(?:contrast|comparison|group|cluster|condition|term|coef\w*|level)")
_MOST_TRIED = 5
# A column names the contrasts if it leaves no more than this share of the repeats.
_STILL_REPEATED = 0.1


def grouped(rows: Dataset, by: Any, *, may_find_ids: bool) -> Dataset:
    """Return the same rows in the same order, with the contrast of each."""
    if rows.contrasts:
        raise InputError("The data has contrasts already, so by= has no use. Leave it out.")
    rows, cells, column = _cells(rows, by, may_find_ids)
    texts = as_ids(as_names(id_texts(cells)))
    names = list(dict.fromkeys(texts))
    if (is_missing := is_in(texts, [name for name in names if not name.strip()])).any():
        raise InputError(
            f"by= names no contrast for {counted(int(is_missing.sum()), 'row', 'rows')}, of which "
            f"the first is at position {is_missing.argmax()}. Give each row a contrast."
        )
    if len(names) > MOST_CONTRASTS:
        raise InputError(
            f"by= gives {len(names):,} contrasts, such as {show(names[0])}, and at most "
            f"{MOST_CONTRASTS:,} can be used. Name the column of the contrasts, not of the ids."
        )
    codes = read_only(numbered(texts))
    alone = tuple(_alone(rows, at) for at in rows_of_each(codes))
    contrasts = Contrasts(
        tuple(checked_names(list(names))), codes, alone, not rows.is_numbered, by=column
    )
    # The terms of a model no longer pass for one another, once each is a contrast.
    terms = rows.clues.terms
    clues = rows.clues._replace(terms=None if terms and terms.column == column else terms)
    return replace(rows, contrasts=contrasts, clues=clues)


def _alone(rows: Dataset, at: Counts) -> Dataset:
    table, effect = rows.table, None if rows.effect is None else rows.effect[at]
    own = {c: Column(c.position, c.name, partial(c.take, at), like=c) for c in table.columns}
    roles: dict[str, Any] = {n: own.get(getattr(table, n)) for n in ("p", "ids", "effect", "label")}
    table = replace(table, columns=list(own.values()), **roles)
    return Dataset(rows.p[at], effect=effect, effect_name=rows.effect_name, table=table)


def _cells(rows: Dataset, by: Any, may_find_ids: bool) -> tuple[Dataset, NDArray[Any], str]:
    """Return the rows, each one's contrast, and the column that it came from."""
    if are_values(by):
        cells, notes = per_row(rows, by, "by", as_ids, flat=True)
        return rows.with_notes(*notes), cells, ""
    index, table = rows.layout.index, rows.table
    if index is not None and by in index.names and by not in table.others:
        # pd.concat of a dict puts the contrast there, in front of each table's own index.
        if rows.own_ids is not None and np.array_equal(rows.own_ids, as_ids(index)):
            rest = index.droplevel(by) if index.nlevels > 1 else None
            rows = _named_by(rows, rest, may_find_ids)
        return rows, as_ids(index.get_level_values(by)), by
    column = table.other(by, "by")
    assert column
    return rows, column.cells(), table.name_of(column)


def _named_by(rows: Dataset, rest: Any, may_find_ids: bool) -> Dataset:
    """Take the ids from the rest of the index or, if that names nothing, from a column."""
    table = rows.table
    is_unnamed = may_find_ids and (rest is None or is_numbering(rest))
    if is_unnamed and table.p and (found := find_ids(table.columns, table.p, table.effect)):
        return replace(rows, own_ids=found.values.copy(), table=table.with_ids(found))
    return replace(rows, own_ids=None if rest is None else read_only(as_ids(rest).copy()))


def likely_column(ids: Any, table: Table) -> str | None:
    """Return a column within whose values the ids hardly repeat."""
    codes = numbered(ids)

    def repeats(groups: Any) -> int:
        return codes.size - np.unique(codes + (codes.max() + 2) * groups).size

    found = [
        name
        for name, column in table.others.items()
        if column.first_cells and column.share_distinct <= 0.5
        if column.is_whole or not column.is_numeric or _GROUPING.search(words(name))
    ]
    found.sort(key=lambda name: not _GROUPING.search(words(name)))
    most = _STILL_REPEATED * repeats(0)
    return next(
        (n for n in found[:_MOST_TRIED] if repeats(numbered(table.others[n].values)) <= most), None
    )
