"""Reduce the samples of each subject to its own estimates, in every row at once."""

from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.resampling.core.schemes import members_of
from mfdp_widget.resampling.least_squares.projection import (
    IN_SPAN,
)
from mfdp_widget.resampling.samples import membership


class Estimates:
    """Fits each unit's samples on `columns`, and gives the first `width` coefficients.

    `varying` has the design's columns that vary within units, and marks those that the units' own
    fits leave out. A row with missing values has those taken out first.
    """

    def __init__(
        self, units: Counts, columns: Floats, width: int, varying: tuple[Floats, Mask] | None = None
    ) -> None:
        from scipy.sparse import csr_matrix

        self.units, self._columns, self.width = units, columns, width
        self._varying = varying
        self._members = members_of(units)
        weights = np.empty((width, units.size))
        for at in self._members:
            weights[:, at] = self._solved(at, np.ones((1, at.size), bool))[0]
        rows = (units * width + np.arange(width)[:, None]).ravel()
        self.matrix: Any = csr_matrix(
            (weights.ravel(), (rows, np.tile(np.arange(units.size), width)))
        )
        # NaN for a unit whose samples cannot give the estimate.
        self.variances = np.bincount(units, np.square(weights).sum(axis=0))

    def __call__(self, values: Floats) -> Floats:
        """Return each row's estimates, by unit. A unit's are NaN if too many of its values are."""
        estimates: Floats = np.ascontiguousarray((self.matrix @ values.T).T)
        if not (gappy := np.flatnonzero(np.isnan(values).any(axis=1))).size:
            return estimates
        present = ~np.isnan(values[gappy])
        known = self._balanced(np.nan_to_num(values[gappy]), present)
        for unit, at in enumerate(self._members):
            patterns, which = np.unique(present[:, at], axis=0, return_inverse=True)
            weights = self._solved(at, patterns)[which.ravel()]
            own = slice(unit * self.width, (unit + 1) * self.width)
            estimates[gappy, own] = np.einsum("rks,rs->rk", weights, known[:, at])
        return estimates

    def _solved(self, at: Counts, present: Mask) -> Floats:
        """Return the weights of these samples, for each pattern of those that are present."""
        design = self._columns[:, at].T * present[:, :, None]
        weights = np.linalg.pinv(design, IN_SPAN / 100)[:, : self.width]
        error = np.abs(weights @ design - np.eye(self.width, design.shape[2])).max(axis=(1, 2))
        return np.where(error[:, None, None] < 10 * IN_SPAN, weights, np.nan)

    def _balanced(self, values: Floats, present: Mask) -> Floats:
        """Take out what the other terms add, or a mean would depend on which samples it lacks."""
        if not (self._varying and self._varying[1].any()):
            return values
        columns, is_left_in = self._varying
        sums = membership(self.units)
        sizes = np.maximum(sums @ present.T, 1)

        def within(each: Floats) -> Floats:
            means = (sums @ (each * present).T / sizes)[self.units].T
            deviations: Floats = (each - means) * present
            return deviations

        design = np.stack([within(each) for each in columns], axis=2)
        slopes = np.einsum("rqs,rs->rq", np.linalg.pinv(design, IN_SPAN), within(values))
        balanced: Floats = values - slopes[:, is_left_in] @ columns[is_left_in]
        return balanced
