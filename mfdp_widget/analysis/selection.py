"""A set of hypotheses with its bound."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Mask, read_only
from mfdp_widget.engine.envelope import proportion_false
from mfdp_widget.immutable import Immutable
from mfdp_widget.inputs.hypotheses import Hypotheses


class Selection(Immutable):
    """A set of hypotheses, and what holds for it with 50% confidence.

    Get one from `Analysis.reject`, `Analysis.at` or `Analysis.select`. The bounds of all the
    selections of one analysis hold together.
    """

    def __init__(
        self,
        hypotheses: Hypotheses,
        *,
        size: int,
        bound: int,
        threshold: float | None = None,
        mask: Mask | None = None,
    ) -> None:
        self._hypotheses = hypotheses
        self._size = size
        self._false_positives = min(bound, size)  # The plain envelope can exceed the set.
        self._threshold = threshold
        self._mask = mask

    @property
    def size(self) -> int:
        """How many hypotheses are in the set."""
        return self._size

    @property
    def threshold(self) -> float | None:
        """The t for which the set is {p ≤ t}; None for a chosen subset or if γ rejects nothing."""
        return self._threshold

    @property
    def false_positives(self) -> int:
        """With 50% confidence, at most this many in the set are true nulls."""
        return self._false_positives

    @property
    def true_discoveries(self) -> int:
        """With 50% confidence, at least this many in the set are real."""
        return self._size - self._false_positives

    @property
    def fdp(self) -> float:
        """With 50% confidence, the false discovery proportion is at most this; 0 if empty."""
        return float(proportion_false(np.array(self._false_positives), np.array(self._size)))

    @cached_property
    def mask(self) -> Mask:
        """True for each row of the input that is in the set."""
        if self._mask is not None:
            return read_only(self._mask)
        if self._threshold is None:
            return read_only(np.zeros(self._hypotheses.p.size, dtype=bool))
        return read_only(self._hypotheses.p <= self._threshold)

    @cached_property
    def ids(self) -> NDArray[Any]:
        """The identifiers in the set, in input order."""
        return read_only(self._hypotheses.ids[self.mask])

    def __repr__(self) -> str:
        return (
            f"<Selection of {self.size:,}: with 50% confidence, "
            f"at most {self.false_positives:,} false>"
        )
