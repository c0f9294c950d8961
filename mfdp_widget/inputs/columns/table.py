"""A table, and the roles of its columns. The rules are the same for frames and files."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.columns.column import SAMPLE_ROWS, Column, columns_of_frame
from mfdp_widget.inputs.columns.effect_column import find_effect, unread_effect
from mfdp_widget.inputs.columns.id_column import find_ids, genes_behind
from mfdp_widget.inputs.columns.p_column import as_arguments, find_p, list_columns, scale_of
from mfdp_widget.inputs.columns.roles import find_label
from mfdp_widget.inputs.ids.matching import is_numbering
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.inputs.values.scales import Scale, check_scale
from mfdp_widget.text import show


class Columns(NamedTuple):
    """The columns that were taken: their names, or positions in a file without a header."""

    p: Hashable
    ids: Hashable | None
    effect: Hashable | None
    scale: Scale

    def __str__(self) -> str:
        taken = {**self._asdict(), "scale": None if self.scale == "raw" else self.scale}
        return ", ".join(f"{role}={name!r}" for role, name in taken.items() if name is not None)


@dataclass(frozen=True, eq=False)
class Table:
    """All the columns of a source, and those that have a role. Plain arrays have an empty one.

    Attributes
    ----------
    index : pandas.Index or None
        That of the frame.
    notes : tuple of Diagnostic
        On how it was read, and on how the roles were given.
    lines : Column or None
        The number of each row in its file, under the name that a user has for such a row.
    separator : str or None
        That of a file in text with several columns; " " for any run of spaces.
    label : Column or None
        The names that people know the rows by, such as gene symbols beside Ensembl ids.
    is_effect_named : bool
        Whether the user named the effect's column, and so vouches for its sign.
    taken : Columns or None
        The roles by name, for the user.
    """

    columns: Sequence[Column] = ()
    index: Any = None
    notes: tuple[Diagnostic, ...] = ()
    lines: Column | None = None
    separator: str | None = None
    p: Column | None = None
    ids: Column | None = None
    effect: Column | None = None
    label: Column | None = None
    scale: Scale = "raw"
    is_effect_named: bool = False
    taken: Columns | None = None

    @staticmethod
    def of_frame(frame: Any) -> "Table":
        """Take a frame of any library. No column has a role yet."""
        index = frame.index if is_pandas(frame, "DataFrame") else None
        return Table(columns_of_frame(frame), index)

    @cached_property
    def others(self) -> dict[str, Column]:
        """The columns that are not the p-values, the ids or the effects, by distinct names."""
        named: dict[str, Column] = {}
        for column in self.columns:
            if column not in (self.p, self.ids, self.effect):
                name = f"column {column.name}" if isinstance(column.name, int) else column.name
                name = str(name) or "row names"
                named[f"{name} ({column.position})" if name in named else name] = column
        return named

    def name_of(self, column: Column) -> str:
        """Return what a column is called among the `others`."""
        return next((n for n, each in self.others.items() if each is column), str(column.name))

    def other(self, given: Any, argument: str, own: Column | None = None) -> Column | None:
        """Return the one of the `others` that a user names, or None if they name its `own`."""
        if not self.columns:
            raise InputError(
                f"{argument}={show(given)} names a column, but the data is no table in memory or "
                "in a file. Pass a value for each row instead."
            )
        column = column_named(self.columns, given, argument)
        if column is not own and column in (self.p, self.ids, self.effect):
            raise InputError(f"{argument}={show(given)} is already taken: {self.taken}.")
        return None if column is own else column

    def with_label(self) -> "Table":
        """Find the labels among the other columns."""
        return replace(self, label=find_label(self.others, self.ids))

    def with_ids(self, ids: Column | None) -> "Table":
        """Give the role of the ids to another column."""
        taken = self.taken and self.taken._replace(ids=ids and ids.name)
        return replace(self, ids=ids, taken=taken).with_label()


def with_roles(
    table: Table, *, p: Any = None, ids: Any = None, effect: Any = None, scale: Any = None
) -> Table:
    """Take each column as named, and find it if it is None. False, or values, take no column."""
    columns, stated, notes = table.columns, check_scale(scale), list(table.notes)
    p_column = find_p(columns, stated) if p is None else column_named(columns, p, "p")
    others = [column for column in columns if column is not p_column]
    effect_column = id_column = None
    if effect is None:
        effect_column = find_effect(others, p_column)
        if not (effect_column and names.effect_name(effect_column.name)):
            notes += unread_effect(others, effect_column)
    elif _names_a_column(effect, table):
        effect_column = column_named(columns, effect, "effect")
    if ids is None and table.index is not None and not is_numbering(table.index):
        id_column = genes_behind(table.index[:SAMPLE_ROWS].tolist(), columns)
    elif ids is None:
        id_column = find_ids(columns, p_column, effect_column) or table.ids
    elif _names_a_column(ids, table):
        id_column = column_named(columns, ids, "ids")
    if names.is_adjusted(p_column.name):
        message = (
            f"The column {show(p_column.name)} is named like adjusted p-values. The bounds hold "
            "only for raw ones: if it is adjusted for multiple testing, choose the raw column."
        )
        notes.append(Diagnostic("named_as_adjusted", "note", message))
    scale = stated or scale_of(p_column)
    return replace(
        table,
        notes=tuple(notes),
        p=p_column,
        effect=effect_column,
        scale=scale,
        is_effect_named=effect is not None,
        taken=Columns(p_column.name, None, effect_column and effect_column.name, scale),
    ).with_ids(id_column)


def are_values(given: Any) -> bool:
    """Return whether the user gave a value for each row, and not the name of a column."""
    return given is not None and not np.isscalar(given) and not isinstance(given, tuple)


def _names_a_column(given: Any, table: Table) -> bool:
    if isinstance(given, tuple):  # It may be either.
        return any(isinstance(c.name, tuple) and c.name == given for c in table.columns)
    return given is not False and not are_values(given)


def column_named(columns: Sequence[Column], choice: Any, argument: str) -> Column:
    """Return the column with this name, or else at this position."""
    if not isinstance(choice, str | int | np.integer | tuple) or isinstance(choice, bool):
        raise InputError(f"{argument} must be a column's name or position, not {show(choice)}.")
    found = [column for column in columns if column.name == choice]
    if not found and isinstance(choice, str):
        loose = choice.strip().casefold()
        found = [column for column in columns if str(column.name).strip().casefold() == loose]
    if len(found) > 1:
        choices = as_arguments(argument, found, columns)
        raise InputError(f"Several columns are named {show(choice)}. Choose with {choices}.")
    if found:
        return found[0]
    if isinstance(choice, int | np.integer) and -len(columns) <= choice < len(columns):
        return columns[int(choice)]
    raise InputError(f"{argument}={show(choice)} is not a column. {list_columns(columns)}")
