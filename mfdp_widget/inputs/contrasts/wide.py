"""From a table to a dataset: of one column of p-values, or of one for each contrast."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.building import of_table
from mfdp_widget.inputs.columns.column import Column
from mfdp_widget.inputs.columns.table import Table, with_roles
from mfdp_widget.inputs.contrasts.stacked import naming, stacked
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.ids.text import id_text
from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.text import counted, show

_SAYS_P = re.compile(r"(?i)p|p?val(?:ue)?s?|log(?:10)?p?|raw|nom(?:inal)?")


def as_list(p: Any) -> list[Any] | None:
    """Return `p` if it lists contrasts. A tuple does not: it names one column of two levels."""
    if isinstance(p, np.ndarray) or is_pandas(p, "Index") or is_pandas(p, "Series"):
        p = p.tolist()
    if not isinstance(p, list):
        return None
    if not p or not all(isinstance(each, str | int | np.integer | tuple) for each in p):
        raise InputError(f"p must name a column, or list one for each contrast, not {show(p)}.")
    return p


def names_columns(given: Any, count: int) -> bool:
    """Return whether `ids` or `effect` lists a column for each of `count` contrasts."""
    is_list = isinstance(given, list) or is_pandas(given, "Index")
    return is_list and len(given) == count and not any(isinstance(each, float) for each in given)


def options_of_each(p: list[Any], ids: Any, effect: Any) -> list[dict[str, Any]]:
    """Return `p`, `ids` and `effect` for each contrast."""
    if (
        len(p) > 1
        and effect is not None
        and effect is not False
        and not names_columns(effect, len(p))
    ):
        raise InputError(
            f"With {counted(len(p), 'contrast', 'contrasts')}, effect must list a column for each, "
            f"but found {show(effect)}. Leave it out to have them found, or pass False for none."
        )
    lists = [each if names_columns(each, len(p)) else [each] * len(p) for each in (ids, effect)]
    return [
        dict(zip(("p", "ids", "effect"), own, strict=True)) for own in zip(p, *lists, strict=True)
    ]


def roles_of_each(table: Table, *, p: Any, ids: Any, effect: Any, scale: Any) -> list[Table]:
    """Return the table once for each column of p-values, with the roles that go with that."""
    if not (listed := as_list(p)):
        return [with_roles(table, p=p, ids=ids, effect=effect, scale=scale)]
    options = options_of_each(listed, ids, effect)
    tables = [with_roles(table, scale=scale, **each) for each in options]
    if len({each.p for each in tables}) < len(tables):
        raise InputError(f"p lists a column twice: {show([c.name for c in _p_columns(tables)])}.")
    # A lone column of effects is that of one contrast, and its signs would be wrong for the rest.
    uses = Counter(each.effect for each in tables if each.effect)
    for at, (each, own) in enumerate(zip(tables, options, strict=True)):
        if own["effect"] is None and each.effect and uses[each.effect] > 1:
            tables[at] = with_roles(table, scale=scale, **own | {"effect": False})
    return tables


def from_table(table: Table, *, p: Any, ids: Any, effect: Any, scale: Any) -> Dataset:
    """Give the columns their roles, and take the rows."""
    tables = roles_of_each(table, p=p, ids=ids, effect=effect, scale=scale)
    if not (listed := as_list(p)):
        return of_table(tables[0], ids, effect)
    columns, parts = _p_columns(tables), {}
    names, options = _shortened(_in_full(columns)), options_of_each(listed, ids, effect)
    for name, column, each, own in zip(names, columns, tables, options, strict=True):
        with naming(column.name):
            parts[name] = of_table(each, own["ids"], own["effect"])
    aliases = {id_text(column.name): name for column, name in zip(columns, names, strict=True)}
    return stacked(parts, one_table=True, aliases=aliases if len(aliases) == len(names) else {})


def _p_columns(tables: Sequence[Table]) -> list[Column]:
    return [each.p for each in tables if each.p]


def _in_full(columns: Sequence[Column]) -> list[str]:
    def text(name: Hashable) -> str:
        return " ".join(map(str, name)) if isinstance(name, tuple) else str(name)

    names = [text(each.name) for each in columns]
    if len(set(names)) == len(names) and all(names):
        return names
    return [f"{name} ({each.position})" for name, each in zip(names, columns, strict=True)]


def _shortened(names: list[str]) -> list[str]:
    """Drop the words by which all the columns say "p-value", as in "day 4 p-value"."""
    # Words are at the even places, and what parts them is at the odd ones.
    pieces = [re.split(r"([\W_]+)", name) for name in names]

    def shared(lists: list[list[str]]) -> int:
        count = 0
        for at, alike in enumerate(zip(*lists, strict=False)):
            if len(set(alike)) > 1:
                break
            count = at + 2 if _SAYS_P.fullmatch(alike[0]) else count
        return count

    start, end = shared(pieces), shared([each[::-1] for each in pieces])
    short = ["".join(each[start : max(len(each) - end, 0)]) for each in pieces]
    short = [
        name[:-1] if name.count(")") > name.count("(") and name[-1] == ")" else name
        for name in short
    ]
    return short if all(short) and len(set(short)) == len(short) else names
