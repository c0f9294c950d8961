"""Identifiers of any type as text, the same whichever library held them.

Fingerprints in records are made of this text, so what it gives for a value must never change.
"""

import datetime
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.inputs.values.numbers import is_pandas
from mfdp_widget.inputs.values.other_frames import as_series, series_values

# What tools write where a row has no id or label.
PLACEHOLDERS = ("", ".", "-", "---", "NA")


def as_ids(ids: Any) -> NDArray[Any]:
    """Return identifiers as an array, each of the type that it came in."""
    if is_pandas(ids, "Series") or is_pandas(ids, "Index"):
        # Integers beside a missing value would otherwise turn into floats.
        return np.asarray(
            ids, dtype=None if ids.dtype.kind in "iub" and not ids.hasnans else object
        )
    if (series := as_series(ids)) is not None:
        ids = series_values(series)
    if hasattr(ids, "__array__"):
        array = np.atleast_1d(np.asarray(ids))
        return array.astype(object) if array.dtype.kind == "U" else array
    if isinstance(ids, str | bytes) or not isinstance(ids, Iterable):
        ids = [ids]
    return np.fromiter(ids, dtype=object)


def id_texts(ids: NDArray[Any]) -> list[str]:
    """Return the text of each identifier."""
    if ids.dtype.kind in "iu":
        return list(map(str, ids.tolist()))
    return [value if type(value) is str else id_text(value) for value in ids]


def as_texts(ids: NDArray[Any]) -> NDArray[np.object_]:
    """Return ids as the page and the exports write them, so that they can be pasted back."""
    return np.fromiter(id_texts(ids), object, ids.size)


def as_names(texts: Iterable[str]) -> list[str]:
    """Return texts as they are compared. pandas writes 7157 as 7157.0 beside a missing id."""
    return [text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text for text in texts]


def id_text(value: Any) -> str:
    """Return 7, 7.0 and "7" alike as ``7``, and any missing value as the empty text."""
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, float | np.floating):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bytes):
        return value.decode("utf-8", "backslashreplace")
    if isinstance(value, tuple):
        return f"({', '.join(map(id_text, value))})"
    if isinstance(value, datetime.date | np.datetime64 | datetime.timedelta | np.timedelta64):
        return _time_text(value)
    if isinstance(value, set | frozenset):  # Their order changes from one run to the next.
        return f"{{{', '.join(sorted(map(id_text, value)))}}}"
    text = str(value)
    return type(value).__name__ if text == object.__repr__(value) else text  # A memory address.


def ids_written(written: Sequence[Any], ids: NDArray[Any]) -> list[Any]:
    """Return the id that has the text of each value; a value that is no id's text stays."""
    wanted = set(map(id_text, written))
    found = {text: ids[row] for row, text in enumerate(id_texts(ids)) if text in wanted}
    return [found.get(id_text(value), value) for value in written]


def plain_ids(ids: NDArray[Any]) -> list[str | int] | None:
    """Return the distinct ids as JSON and Python write them; None unless all are text or whole."""
    if ids.dtype.kind not in "iuOUT":
        return None
    values = [v.item() if isinstance(v, np.integer | np.str_) else v for v in ids.tolist()]
    return list(dict.fromkeys(values)) if set(map(type, values)) <= {str, int} else None


def _time_text(value: Any) -> str:
    import pandas as pd

    is_span = isinstance(value, datetime.timedelta | np.timedelta64)
    time = pd.Timedelta(value) if is_span else pd.Timestamp(value)
    return "" if pd.isna(time) else time.isoformat().removesuffix("T00:00:00")
