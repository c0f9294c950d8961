"""Bring a record up to date: to the present format, and to the way its input is read now.

All that is known of older records is here. A bound is always worked out afresh, so only the
choices need carrying over.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Counts
from mfdp_widget.export.records import record_format
from mfdp_widget.export.records.fingerprint import describe_copies, difference, digest, ids_digest
from mfdp_widget.export.records.record_format import Json
from mfdp_widget.export.state import View
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.held_objects import SCANPY_RANK
from mfdp_widget.inputs.ids.lookup import rows_written_as
from mfdp_widget.inputs.ids.text import PLACEHOLDERS

RECOMPUTED = Diagnostic(
    "recomputed",
    "note",
    "The record was made by another release, from rows with the same ids but other p-values. Its "
    "choices were kept, and the bounds are those of the present p-values.",
)
# The format that brought each key, and what stands for it before that.
_ADDED: dict[str, tuple[int, Any]] = {
    "kept_selections": (3, {}),
    "pinned_rows": (3, []),
    "explorer_view": (4, record_format.encode_view(View(), "", [])),
}


def in_present_format(record: Json) -> Json:
    """Add the keys that an older format lacks. There, one of the same name is the user's own."""
    record = dict(record)
    for key, (since, default) in _ADDED.items():
        if record["version"] < since:
            record |= {f"your_{key}": record[key]} if key in record else {}
            record[key] = default
    return record


def on_present_rows(record: Json, rows: Dataset, data: Json) -> tuple[Json, bool]:
    """Return the record in terms of these rows, and whether their p-values have been corrected.

    `data` is their fingerprint. A record that belongs to other data comes back as it is.
    """
    then = record["data"]
    is_older = then.get("release") != data["release"]
    if not difference(then, data):
        # In the first formats, an id such as "." stood for all the rows that have it.
        is_exact = set(PLACEHOLDERS).isdisjoint(_listed_ids(record))
        return record if is_exact else _moved(record, rows, None, data), False
    if not difference(then | {"ids_sha256": data["ids_sha256"]}, data):
        # An id in a file may once have been split or decoded in another way.
        named = _with_ids_of(record, rows, is_lenient=is_older and bool(rows.source))
        return _moved(record, named, None, data) if named else record, False
    for order in _earlier_orders(rows) if is_older else ():
        is_same = digest([np.where(order < 0, np.nan, rows.p[order])]) == then["p_sha256"]
        if is_same and (named := _with_ids_of(record, rows, is_lenient=True)):
            return _moved(record, named, order, data), False
    if is_older and _was_corrected(rows, then, data) and (named := _with_ids_of(record, rows)):
        return _with_copies(_moved(record, named, None, data), rows), True
    return record, False


def _earlier_orders(rows: Dataset) -> Iterator[Counts]:
    """Yield the present row of each row as it was once read, or −1 where there is none."""
    if rows.source:  # A row of dashes under the header counted as a test.
        yield np.arange(-1, rows.p.size)
    if rank := rows.table.others.get(SCANPY_RANK):  # Genes stood in the order of scanpy's list.
        yield rank.numbers.argsort()[: np.count_nonzero(rank.numbers > 0)]


def _was_corrected(rows: Dataset, then: Json, data: Json) -> bool:
    """Return whether an earlier release may have got other p-values from the same input."""
    shape, columns = rows.layout.shape, [each.name for each in rows.table.columns]
    is_triangle = len(shape) == 2 and np.isnan(np.tril(rows.p.reshape(shape), -1)[1:, 0]).all()
    is_fitted_model = columns == ["pvalue", "coef"] and not rows.source
    return "samples_sha256" in then.keys() & data.keys() or bool(is_triangle) or is_fitted_model


def _with_ids_of(record: Json, rows: Dataset, *, is_lenient: bool = False) -> Dataset | None:
    """Return the rows under the record's ids; if lenient, under any that its selections fit."""
    for each in _under_any_ids(rows):
        if ids_digest(each.ids) == record["data"]["ids_sha256"]:
            return each
    listed = _listed_ids(record)
    fitting = (e for e in _under_any_ids(rows) if _named(e, listed).size >= len(listed))
    return next(fitting, None) if is_lenient else None


def _under_any_ids(rows: Dataset) -> Iterator[Dataset]:
    yield rows
    if rows.rest:
        yield from rows.rest.under_other_ids()
        return
    for ids in chain([None, rows.layout.index], (c.cells() for c in rows.table.others.values())):
        yield replace(rows, own_ids=ids)


def _listed_ids(record: Json) -> set[Any]:
    every = (record["selection"], *record["kept_selections"].values())
    return {each for ids in every if isinstance(ids, list) for each in ids}


def _named(rows: Dataset, ids: Any) -> Counts:
    if rows.rest:
        return rows.rest.find(list(ids), rows_written_as)
    return np.flatnonzero(rows_written_as(rows, ids))


def _moved(record: Json, named: Dataset, order: Counts | None, data: Json) -> Json:
    """Write the selections and the pins as present rows. `named` has the ids that they go by."""
    size = named.input_size if order is None else order.size

    def present(earlier: Any) -> Counts:
        rows = np.asarray(earlier, np.int64) if order is None else order[earlier]
        return rows[rows >= 0]

    def by_rows(selection: Any) -> Any:
        if isinstance(selection, dict):
            rows = present(record_format.rows_in(selection["rows"], size))
        elif named.own_ids is None:
            rows = present([int(each) for each in selection if str(each).isdecimal()])
        else:
            rows = _named(named, selection) if selection else present([])
        further = selection if isinstance(selection, dict) else {}
        return further | record_format.as_runs(np.sort(rows)) if rows.size else []

    return record | {
        "data": data,
        "selection": by_rows(record["selection"]),
        "kept_selections": {n: by_rows(each) for n, each in record["kept_selections"].items()},
        "pinned_rows": present([row for row in record["pinned_rows"] if row < size]).tolist(),
    }


def _with_copies(record: Json, rows: Dataset) -> Json:
    """Take the present copies for the record's own, unless they have another seed."""
    now = describe_copies(rows.copies) if rows.copies else {}
    for key in record_format.HOLD_SETTINGS:
        then = record[key].get("copies")
        if then and now and len({then.get("seed"), now.get("seed")} - {None}) < 2:
            record[key] = record[key] | {"copies": now}
    return record
