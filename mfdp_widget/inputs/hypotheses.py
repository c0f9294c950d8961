"""The one form that all input takes: a p-value, an id and perhaps an effect for each row."""

from __future__ import annotations

from collections.abc import Iterable, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats, read_only
from mfdp_widget.errors import InputError
from mfdp_widget.immutable import Immutable
from mfdp_widget.inputs.columns import Columns
from mfdp_widget.inputs.frames import as_series, series_values
from mfdp_widget.inputs.numbers import is_pandas, parse_numbers, show
from mfdp_widget.inputs.scales import Scale, to_p_values

if TYPE_CHECKING:
    import pandas as pd


class Source(NamedTuple):
    """The call ``read(path, **options)`` that gave some hypotheses."""

    path: str
    options: dict[str, Any]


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

    _index: pd.Index[Any] | None = None
    # Ids from a file stay packed in a Series until `ids` is asked for: as Python strings, ten
    # million of them take longer to make than the file takes to read.
    _ids: NDArray[Any] | pd.Series[Any] | None = None
    _effect: Floats | None = None
    _notes: tuple[Diagnostic, ...] = ()
    _columns: Columns | None = None
    _source: Source | None = None

    def __init__(self, p: Any, ids: Any = None, effect: Any = None) -> None:
        self._fill(p, ids, effect, scale=None)

    @classmethod
    def _on_scale(cls, p: Any, ids: Any, effect: Any, scale: Scale | None) -> Hypotheses:
        """Like the constructor, for p-values that may be logarithms."""
        hypotheses = cls.__new__(cls)
        hypotheses._fill(p, ids, effect, scale)
        return hypotheses

    @classmethod
    def _adopt(
        cls,
        p: Floats,
        ids: pd.Series[Any] | None,
        effect: Floats | None,
        notes: tuple[Diagnostic, ...],
    ) -> Hypotheses:
        """Take over checked columns that nobody else holds, without a copy."""
        hypotheses = cls.__new__(cls)
        hypotheses._p, hypotheses._ids, hypotheses._notes = read_only(p), ids, notes
        hypotheses._effect = None if effect is None else read_only(effect)
        return hypotheses

    def _fill(self, p: Any, ids: Any, effect: Any, scale: Scale | None) -> None:
        values, self._notes = to_p_values(*parse_numbers(p, "p-values"), scale)
        is_new = isinstance(p, list | tuple) or (
            isinstance(p, np.ndarray) and not np.may_share_memory(p, values)
        )
        self._p = read_only(values.ravel() if is_new else values.flatten())
        self._index = p.index if is_pandas(p, "Series") else None

        if ids is None:
            ids = self._index
        if ids is not None:
            self._ids = self._one_per_row(ids, as_ids(ids), "ids")
        if effect is not None:
            self._effect = self._one_per_row(effect, parse_numbers(effect, "Effects")[0], "effect")

    @property
    def p(self) -> Floats:
        """The p-values, NaN where missing."""
        return self._p

    @cached_property
    def ids(self) -> NDArray[Any]:
        """The identifier of each row; its position if none was given."""
        return read_only(np.arange(self._p.size) if self._ids is None else as_ids(self._ids))

    @property
    def effect(self) -> Floats | None:
        """The effect size of each row, if any was given."""
        return self._effect

    @property
    def columns(self) -> Columns | None:
        """Which columns of a table were taken, as `p`, `ids`, `effect` and `scale`; else None."""
        return self._columns

    def __repr__(self) -> str:
        missing = np.count_nonzero(np.isnan(self._p))
        taken = f"; {self._columns}" if self._columns else ""
        return f"<Hypotheses: {self._p.size:,} rows, {missing:,} missing{taken}>"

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
    if (series := as_series(ids)) is not None:
        ids = series_values(series)
    if hasattr(ids, "__array__"):
        array = np.atleast_1d(np.asarray(ids))
        return array.astype(object) if array.dtype.kind == "U" else array
    if isinstance(ids, str | bytes) or not isinstance(ids, Iterable):
        ids = [ids]
    return np.fromiter(ids, dtype=object)
