"""Choose the p-value, id and effect columns, by the same rules for frames and files."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.clues import Clues
from mfdp_widget.inputs.columns import names
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.column_checks import ColumnCheck, find_checks, find_positions
from mfdp_widget.inputs.columns.effect_column import find_effect, unread_effect
from mfdp_widget.inputs.columns.id_column import find_ids
from mfdp_widget.inputs.columns.p_column import (
    MOST_LISTED,
    as_arguments,
    find_p,
    list_columns,
    scale_of,
)
from mfdp_widget.inputs.values.scales import Scale, check_scale
from mfdp_widget.inputs.wording import show


class Columns(NamedTuple):
    """The columns that were taken: their names, or positions in a file without a header."""

    p: Hashable
    ids: Hashable | None
    effect: Hashable | None
    scale: Scale

    def __str__(self) -> str:
        taken = {**self._asdict(), "scale": None if self.scale == "raw" else self.scale}
        return ", ".join(f"{role}={name!r}" for role, name in taken.items() if name is not None)


@dataclass(frozen=True)
class Choice:
    """The columns to load, each with its `name` and `position`, and how to read the p-values."""

    p: Column
    ids: Column | None
    effect: Column | None
    scale: Scale
    notes: tuple[Diagnostic, ...]
    checks: tuple[ColumnCheck, ...]
    other_id_columns: tuple[Hashable, ...]
    clues: Clues
    # Whether the user named the effect's column, and so vouches for its sign.
    is_effect_named: bool

    @property
    def columns(self) -> Columns:
        """The same by name, for the user."""
        ids, effect = (column.name if column else None for column in (self.ids, self.effect))
        return Columns(self.p.name, ids, effect, self.scale)

    @property
    def positions(self) -> list[int]:
        """The positions of the columns to load, in order."""
        taken = (self.p, self.ids, self.effect, *(each.column for each in self.checks))
        return sorted({column.position for column in taken if column})


def choose(
    columns: Sequence[Column],
    *,
    p: Any = None,
    ids: Any = None,
    effect: Any = None,
    scale: Any = None,
) -> Choice:
    """Take each column as named, find it if it is None, and do without it if it is False."""
    stated = check_scale(scale)
    p_column = find_p(columns, stated) if p is None else column_named(columns, p, "p")
    others = [column for column in columns if column is not p_column]

    effect_column = id_column = None
    notes: list[Diagnostic] = []
    if effect is None:
        effect_column = find_effect(others, p_column)
        if not (effect_column and names.effect_name(effect_column.name)):
            notes += unread_effect(others, effect_column)
    elif effect is not False:
        effect_column = column_named(columns, effect, "effect")
    if ids is None:
        id_column = find_ids(columns, p_column, effect_column)
    elif ids is not False:
        id_column = column_named(columns, ids, "ids")

    if names.is_adjusted(p_column.name):
        message = (
            f"The column {show(p_column.name)} is named like adjusted p-values. The bounds hold "
            "only for raw ones: if it is adjusted for multiple testing, choose the raw column."
        )
        notes.append(Diagnostic("named_as_adjusted", "note", message))
    rest = [column for column in others if column not in (id_column, effect_column)]
    scale, checks = stated or scale_of(p_column), find_checks(columns, rest)
    other_ids = tuple(column.name for column in rest if names.id_rank(column.name) is not None)
    taken = (p_column, id_column, effect_column)
    clues, is_named = find_positions(columns, id_column), effect is not None
    return Choice(*taken, scale, tuple(notes), checks, other_ids[:MOST_LISTED], clues, is_named)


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
