"""`Hypotheses`, the public wrapper of a `Dataset`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.facade import Facade
from mfdp_widget.inputs.building import of_values
from mfdp_widget.inputs.columns.table import Columns
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.inputs.held_objects import as_plain
from mfdp_widget.inputs.ids.matching import as_series_if_named
from mfdp_widget.text import listed


class Hypotheses(Facade[Dataset]):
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
        self._inner = of_values(
            as_plain(p).data if isinstance(p, Mapping) else as_series_if_named(p), ids, effect
        )

    @property
    def p(self) -> Floats:
        """The p-values, NaN where missing."""
        return self._inner.p

    @property
    def ids(self) -> NDArray[Any]:
        """The identifier of each row; its position if none was given."""
        return self._inner.ids

    @property
    def effect(self) -> Floats | None:
        """The effect size of each row, if any was given."""
        return self._inner.effect

    @property
    def columns(self) -> Columns | None:
        """Which columns of a table were taken, as `p`, `ids`, `effect` and `scale`; else None."""
        return self._inner.table.taken

    def __repr__(self) -> str:
        missing = np.count_nonzero(np.isnan(self.p))
        taken = f"; {self.columns}" if self.columns else ""
        if family := self._inner.contrasts:
            taken = f"; contrasts: {listed(family.names)}"
        if self._inner.copies is not None:
            name = self._inner.effect_name
            taken = f"; {self._inner.copies}" + (f"; effect: {name}" if name else "")
        return f"<Hypotheses: {self.p.size:,} rows, {missing:,} missing{taken}>"
