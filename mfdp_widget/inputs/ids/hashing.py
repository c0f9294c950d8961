"""Find equal ids by hashing. pandas does that fastest; without it, ids are compared as text."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.host import is_installed
from mfdp_widget.inputs.ids.text import as_ids, id_texts

_HAS_PANDAS = is_installed("pandas")


def is_in(ids: NDArray[Any], others: Any) -> Mask:
    """Return which of the ids are among the others."""
    if _HAS_PANDAS:
        return np.array(_as_series(ids).isin(_as_series(as_ids(others))))
    known = set(id_texts(as_ids(others)))
    return np.fromiter((text in known for text in id_texts(ids)), bool, ids.size)


def numbered(ids: Any) -> Counts:
    """Give the distinct ids the numbers 0, 1, 2, ... as they first occur, and missing ones −1."""
    if _HAS_PANDAS:
        return np.asarray(_as_series(ids).factorize()[0], np.int64)
    seen: dict[str, int] = {}
    texts = id_texts(ids)
    return np.array([seen.setdefault(text, len(seen)) if text else -1 for text in texts], np.int64)


def distinct(values: Any) -> Any:
    """Return each value of a table's column once. Without pandas there are no tables."""
    return _as_series(values).unique()


def _as_series(ids: Any) -> Any:
    import pandas as pd

    # Stating the dtype stops pandas from guessing, and so from reading text as dates.
    return pd.Series(ids, dtype=ids.dtype, copy=False)
