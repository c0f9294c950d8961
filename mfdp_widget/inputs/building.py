"""Check and copy a user's values, or the columns that have a role, into a `Dataset`."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.inputs.annotations.direction import Direction
from mfdp_widget.inputs.clues import Clues, clues_in
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.table import Table, are_values
from mfdp_widget.inputs.dataset import Dataset, Layout
from mfdp_widget.inputs.ids.matching import dimensions_of
from mfdp_widget.inputs.ids.text import as_ids
from mfdp_widget.inputs.per_row import per_row
from mfdp_widget.inputs.values.number_text import Inexact
from mfdp_widget.inputs.values.numbers import BadValueError, is_pandas, parse_numbers
from mfdp_widget.inputs.values.pairs import one_triangle
from mfdp_widget.inputs.values.results_of_tests import adjusted_by, p_values_in
from mfdp_widget.inputs.values.scales import SIGNED, Scale, to_p_values
from mfdp_widget.text import show, show_position


def of_values(p: Any, ids: Any, effect: Any, scale: Scale | None = None) -> Dataset:
    """Take p-values in any shape. Without `ids`, those of a Series are its index."""
    given, inexact = parse_numbers(p_values_in(p), "p-values")
    values, notes, underflows = to_p_values(given, inexact, scale)
    values, pair_notes = one_triangle(values)
    is_new = type(p) in (list, tuple) or (
        isinstance(p, np.ndarray) and not np.may_share_memory(p, values)
    )
    rows = Dataset(
        values.ravel() if is_new else values.flatten(),
        notes=notes + pair_notes,
        clues=Clues(adjusted_by=adjusted_by(p), underflows=underflows),
        layout=Layout(values.shape, p.index if is_pandas(p, "Series") else None, dimensions_of(p)),
    )
    return _with_signs(_with_given(rows, ids, effect), given, scale)


def of_table(table: Table, ids: Any = None, effect: Any = None) -> Dataset:
    """Take the columns that have a role. `ids` and `effect` count where they are values instead."""
    assert table.p
    values, inexact = numbers_in(table, table.p, "p-values")
    p, notes, underflows = to_p_values(values, inexact, table.scale, partial(_at, table, table.p))
    effects, name = None, table.effect and table.effect.name
    if table.effect:
        advice = " Correct it, or pass effect=False to do without effects."
        effects = numbers_in(table, table.effect, "Effects", advice)[0]

    def own(values: Any) -> Any:
        """Copy from a frame, which the user may yet change, but not from a file."""
        return values if table.lines or values is None else values.copy()

    rows = Dataset(
        own(p),
        own_ids=own(table.ids.values) if table.ids else None,
        effect=own(effects),
        effect_name=name if isinstance(name, str) else "",
        notes=notes + table.notes,
        clues=clues_in(table)._replace(underflows=underflows),
        table=table,
        layout=Layout(p.shape, table.index),
    )
    ids, effect = (None if each is False else each for each in (ids, effect))
    rows = _with_given(rows, None if table.ids else ids, None if table.effect else effect)
    return _with_signs(rows, values, table.scale)


def _with_signs(rows: Dataset, values: Floats, scale: Scale | None) -> Dataset:
    """Let a z or a t give the direction, and stand in for an effect."""
    if scale is None or scale not in SIGNED:
        return rows
    if rows.effect is None:
        rows = replace(rows, effect=values.flatten(), effect_name=f"{scale}")
    return replace(rows, stated_direction=Direction.of(values.ravel()))


def with_label(rows: Dataset, label: Any) -> Dataset:
    """Take `label`: a column, a name for each row, or False for none."""
    if are_values(label):
        given, notes = per_row(rows, label, "label", as_ids)
        column = Column(-1, getattr(label, "name", None) or "label", given.view)
        return replace(rows, table=replace(rows.table, label=column)).with_notes(*notes)
    named = None if label is False else rows.table.other(label, "label", own=rows.table.ids)
    return replace(rows, table=replace(rows.table, label=named))


def _with_given(rows: Dataset, ids: Any, effect: Any) -> Dataset:
    if ids is not None:
        ids, notes = per_row(rows, ids, "ids", as_ids)
        rows = replace(rows, own_ids=ids, notes=rows.notes + notes)
    elif rows.own_ids is None and rows.layout.index is not None:
        rows = replace(rows, own_ids=as_ids(rows.layout.index).copy())
    if effect is None:
        return rows
    values, notes = per_row(rows, effect, "effect", lambda each: parse_numbers(each, "Effects")[0])
    name = name if isinstance(name := getattr(effect, "name", None), str) else ""
    return replace(rows, effect=values, effect_name=name, notes=rows.notes + notes)


def numbers_in(table: Table, column: Column, name: str, advice: str = "") -> tuple[Floats, Inexact]:
    """Return a column's numbers, or refuse a bad cell by its place. `name` says what they are."""
    try:
        return parse_numbers(p_values_in(column.values), name)
    except BadValueError as error:
        raise error.moved(_at(table, column, error.position), advice * bool(table.lines)) from None


def _at(table: Table, column: Column, row: int) -> str:
    """Say where a cell stands, as the user would look for it."""
    if table.lines is None:
        return show_position(row, (len(column.values),))
    return f" in {table.lines.name} {table.lines.values[row]:,} of column {show(column.name)}"
