"""Take `Hypotheses` from a data frame or a plain container of p-values."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from mfdp_widget.errors import InputError
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.inputs.numbers import is_pandas, show

if TYPE_CHECKING:
    import pandas as pd

# Whole names, in lower case and without separators. No name of an adjusted column matches.
_P_NAME = re.compile(r"(raw|unadj(usted)?|nominal)?p(val(ue)?s?)?(raw|unadj(usted)?)?")
_ID_NAME = re.compile(r"(gene|feature|probe|protein|snp|variant|marker|rs|)(ids?|name)?")
_EFFECT_NAME = re.compile(
    r"(avg)?log2?(fc|foldchanges?)|effect(size)?|beta|estimate|coef(ficient)?|meandiff(erence)?"
)


def as_hypotheses(data: Any, *, p: Any, ids: Any, effect: Any) -> Hypotheses:
    """Accept what `analyze` takes as its data."""
    if is_pandas(data, "DataFrame"):
        return _from_table(data, p=p, ids=ids, effect=effect)
    if isinstance(data, str | os.PathLike):
        raise InputError(
            f"Expected p-values or a table, but found the text or path {show(data)}. "
            "Load a file first, with pandas.read_csv for instance."
        )
    if p is not None:
        raise InputError(f"p={show(p)} names a column, but the data is not a pandas DataFrame.")
    if not isinstance(data, Hypotheses):
        return Hypotheses(data, ids, effect)
    if ids is not None or effect is not None:
        raise InputError("Hypotheses already hold their ids and effects; pass neither again.")
    return data


def _from_table(table: pd.DataFrame, *, p: Any, ids: Any, effect: Any) -> Hypotheses:
    p_column = _find_p(table) if p is None else _column(table, p, "p")
    if ids is None:
        ids = _find_ids(table)
    elif np.isscalar(ids):
        ids = _column(table, ids, "ids")
    if effect is None:
        effect = _find_effect(table)
    elif np.isscalar(effect):
        effect = _column(table, effect, "effect")
    return Hypotheses(p_column, ids, effect)


def _column(table: pd.DataFrame, choice: Any, argument: str) -> pd.Series[Any]:
    """Return the column with this name, or else at this position."""
    if not isinstance(choice, str | int | np.integer | tuple) or isinstance(choice, bool):
        raise InputError(f"{argument} must be a column's name or position, not {show(choice)}.")
    positions = [position for position, name in enumerate(table.columns) if name == choice]
    if len(positions) > 1:
        raise InputError(
            f"Several columns are named {show(choice)}. Choose by position: "
            + " or ".join(f"{argument}={position}" for position in positions)
        )
    if positions:
        return table.iloc[:, positions[0]]
    if isinstance(choice, int | np.integer) and -table.shape[1] <= choice < table.shape[1]:
        return table.iloc[:, int(choice)]
    raise InputError(f"{argument}={show(choice)} is not a column. {_list_columns(table)}")


def _find_p(table: pd.DataFrame) -> pd.Series[Any]:
    found = _columns_named(table, _P_NAME)
    if not found:
        raise InputError(
            "Found no column named like a raw p-value. Name it with p=..., and take care that it "
            f"is not an adjusted one. {_list_columns(table)}"
        )
    if len(found) > 1:
        choices = " or ".join(f"p={show(column.name)}" for column in found)
        raise InputError(f"Several columns could hold the raw p-values. Choose with {choices}.")
    return found[0]


def _find_ids(table: pd.DataFrame) -> pd.Series[Any] | None:
    """Return the column of identifiers, or None to use the index."""
    if table.index.name is not None or table.index.dtype.kind not in "iu":
        return None
    if named := _columns_named(table, _ID_NAME):
        return max(named, key=lambda column: column.nunique())
    return next((column for _, column in table.items() if _holds_labels(column)), None)


def _holds_labels(column: pd.Series[Any]) -> bool:
    """Tell text that names rows from text that groups them, such as "up" and "down"."""
    from pandas.api.types import infer_dtype

    return infer_dtype(column) == "string" and 2 * column.nunique() > len(column)


def _find_effect(table: pd.DataFrame) -> pd.Series[Any] | None:
    found = [column for column in _columns_named(table, _EFFECT_NAME) if column.dtype.kind in "fiu"]
    return found[0] if len(found) == 1 else None


def _columns_named(table: pd.DataFrame, pattern: re.Pattern[str]) -> list[pd.Series[Any]]:
    names = (re.sub(r"[\s._-]", "", str(name).lower()) for name in table.columns)
    return [table.iloc[:, i] for i, name in enumerate(names) if name and pattern.fullmatch(name)]


def _list_columns(table: pd.DataFrame, most: int = 30) -> str:
    names = ", ".join(map(show, table.columns[:most])) or "none"
    return f"The columns are: {names}{', ...' if table.shape[1] > most else '.'}"
