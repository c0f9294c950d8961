"""Take `Hypotheses` from a file, a data frame or a plain container of p-values."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from mfdp_widget.errors import InputError
from mfdp_widget.inputs import frames
from mfdp_widget.inputs.columns import Choice, choose
from mfdp_widget.inputs.files.reading import read
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.inputs.numbers import is_pandas, show
from mfdp_widget.inputs.sample import Column, columns_of_frame
from mfdp_widget.inputs.scales import check_scale

if TYPE_CHECKING:
    import pandas as pd


def as_hypotheses(
    data: Any,
    *,
    p: Any = None,
    ids: Any = None,
    effect: Any = None,
    scale: Any = None,
    sheet: Any = None,
) -> Hypotheses:
    """Accept what `analyze` takes as its data."""
    if isinstance(data, str | os.PathLike):
        return read(data, p=p, ids=ids, effect=effect, scale=scale, sheet=sheet)
    if sheet is not None:
        raise InputError(f"sheet={show(sheet)} names a sheet, but the data is not a file.")

    if isinstance(data, np.ndarray) and data.dtype.names and data.ndim == 1:
        import pandas as pd

        data = pd.DataFrame(data)
    if is_pandas(data, "DataFrame"):
        choice = choose_in_frame(data, p=p, ids=ids, effect=effect, scale=scale)
        return from_columns(choice, lambda column: data.iloc[:, column.position], ids, effect)
    if (frame := frames.as_frame(data)) is not None:
        choice = _choose(frames.sample_columns(frame), p, ids, effect, scale)
        names = {column.name for column in (choice.p, choice.ids, choice.effect) if column}
        needed = frames.collected(frame.select(*names))
        return from_columns(choice, lambda c: frames.series_values(needed[c.name]), ids, effect)

    if p is not None:
        raise InputError(f"p={show(p)} names a column, but the data is not a table.")
    if not isinstance(data, Hypotheses):
        ids, effect = (None if given is False else given for given in (ids, effect))
        return Hypotheses._on_scale(data, ids, effect, check_scale(scale))
    if ids is not None or effect is not None or scale is not None:
        raise InputError("Hypotheses already hold their ids, effects and scale; pass none again.")
    return data


def choose_in_frame(
    frame: pd.DataFrame, *, p: Any = None, ids: Any = None, effect: Any = None, scale: Any = None
) -> Choice:
    """Choose columns from the first rows of a pandas frame. No id column means its index."""
    if ids is None and (frame.index.name is not None or frame.index.dtype.kind not in "iu"):
        ids = False
    return _choose(columns_of_frame(frame), p, ids, effect, scale)


def _choose(columns: Sequence[Column], p: Any, ids: Any, effect: Any, scale: Any) -> Choice:
    labels = {column.name for column in columns}
    ids, effect = (False if _is_values(given, labels) else given for given in (ids, effect))
    return choose(columns, p=p, ids=ids, effect=effect, scale=scale)


def _is_values(given: Any, labels: set[Any]) -> bool:
    """Tell one value for each row from the name of a column, which may be a tuple."""
    if isinstance(given, tuple):
        return not any(isinstance(label, tuple) and label == given for label in labels)
    return given is not None and not np.isscalar(given)


def from_columns(
    choice: Choice, load: Callable[[Column], Any], ids: Any = None, effect: Any = None
) -> Hypotheses:
    """Load the chosen columns. `ids` and `effect` are used where they give the values instead."""
    ids, effect = (
        load(column) if column else None if given is False else given
        for column, given in ((choice.ids, ids), (choice.effect, effect))
    )
    hypotheses = Hypotheses._on_scale(load(choice.p), ids, effect, choice.scale)
    hypotheses._notes += choice.notes
    hypotheses._columns = choice.columns
    return hypotheses
