"""The one form that all input takes: a p-value, an id and perhaps an effect for each row."""

from __future__ import annotations

from collections.abc import Iterable, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Floats, read_only
from mfdp_widget.errors import InputError
from mfdp_widget.immutable import Immutable
from mfdp_widget.inputs.numbers import as_floats, as_p_values, is_pandas, show

if TYPE_CHECKING:
    import pandas as pd


class Hypotheses(Immutable):
    """P-values with their identifiers and effects: a checked, read-only copy.

    Parameters
    ----------
    p : array_like
        Raw p-values, NaN or None where missing. More than one dimension is read row by row.
    ids : array_like, optional
        One identifier for each p-value. By default the index of a Series, or else positions.
    effect : array_like, optional
        One effect size for each p-value.

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> mfdp.Hypotheses([0.01, None, 0.8], ids=["a", "b", "c"])
    <Hypotheses: 3 rows, 1 missing>
    """

    def __init__(self, p: Any, ids: Any = None, effect: Any = None) -> None:
        self._p = read_only(as_p_values(p).flatten())
        self._index: pd.Index[Any] | None = p.index if is_pandas(p, "Series") else None
        self._ids = self._effect = None

        if ids is None:
            ids = self._index
        if ids is not None:
            self._ids = self._one_per_row(ids, as_ids(ids), "ids")
        if effect is not None:
            self._effect = self._one_per_row(effect, as_floats(effect, "Effects"), "effect")

    @property
    def p(self) -> Floats:
        """The p-values, NaN where missing."""
        return self._p

    @cached_property
    def ids(self) -> NDArray[Any]:
        """The identifier of each row; its position if none was given."""
        return read_only(np.arange(self._p.size)) if self._ids is None else self._ids

    @property
    def effect(self) -> Floats | None:
        """The effect size of each row, if any was given."""
        return self._effect

    def __repr__(self) -> str:
        missing = np.count_nonzero(np.isnan(self._p))
        return f"<Hypotheses: {self._p.size:,} rows, {missing:,} missing>"

    def _one_per_row(self, given: Any, values: NDArray[Any], name: str) -> NDArray[Any]:
        """Return a read-only copy of `values`, which came from `given`, if they match the rows."""
        if isinstance(given, str | Set) or values.size != self._p.size:
            raise InputError(
                f"{name} needs one value for each of the {self._p.size:,} rows, in order, "
                f"but found {values.size:,}: {show(given)}."
            )
        if (
            self._index is not None
            and is_pandas(given, "Series")
            and not given.index.equals(self._index)
        ):
            raise InputError(
                f"{name} is a Series with another index than the p-values, so its rows may be in "
                "another order. Reindex it, or pass its .to_numpy() to match rows by position."
            )
        return read_only(values.flatten())


def as_ids(ids: Any) -> NDArray[Any]:
    """Return identifiers as an array, each of the type that it came in."""
    if is_pandas(ids, "Series") or is_pandas(ids, "Index"):
        # Integers beside a missing value would otherwise turn into floats.
        return np.asarray(
            ids, dtype=None if ids.dtype.kind in "iub" and not ids.hasnans else object
        )
    if hasattr(ids, "__array__"):
        array = np.atleast_1d(np.asarray(ids))
        return array.astype(object) if array.dtype.kind == "U" else array
    if isinstance(ids, str | bytes) or not isinstance(ids, Iterable):
        ids = [ids]
    return np.fromiter(ids, dtype=object)
