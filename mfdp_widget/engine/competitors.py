"""Two other envelopes, on all of [0, 1]: closed testing with Simes, and Katsevich and Ramdas's."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.decimals import as_decimals, as_fraction, unrounded
from mfdp_widget.engine.envelope import Envelope, PlainEnvelope
from mfdp_widget.engine.mirror import Mirror
from mfdp_widget.engine.ordering import sorted_with_order
from mfdp_widget.engine.tails import Tails, run_ends

_ROUNDING = 8 * float(np.finfo(np.float64).eps)
# Near the subnormal numbers, rounding error is no longer relative.
_SMALLEST_SAFE_ALPHA = 1e-290


@dataclass(frozen=True)
class SimesLine:
    """One less than the least u ≥ 1 with h·t ≤ u·alpha, where h hypotheses could all be null."""

    tails: Tails
    h: int
    alpha: float

    def bound(self, t: Floats) -> Counts:
        """Return the bound at each threshold of a flat array, at most m."""
        if self.alpha < _SMALLEST_SAFE_ALPHA:
            return self._exact_bound(t)
        height = np.minimum(t * (self.h / self.alpha), self.tails.m + 0.5)
        bound = height.astype(np.int64)
        in_doubt = np.abs(height - np.rint(height)) < _ROUNDING * height
        if in_doubt.any():
            bound[in_doubt] = self._exact_bound(t[in_doubt])
        return bound

    def _exact_bound(self, t: Floats) -> Counts:
        alpha = as_fraction(self.alpha)
        with unrounded():
            scaled = as_decimals(t) * (self.h * alpha.denominator)
            floors = scaled // alpha.numerator
            below = floors - (floors * alpha.numerator == scaled).astype(int).astype(object)
            bound: Counts = np.clip(below, 0, self.tails.m).astype(np.int64)
        return bound


@dataclass(frozen=True)
class KatsevichRamdasLine:
    """⌊k(1 + m·t)⌋, with k = ln(1/alpha)/ln(1 + ln(1/alpha))."""

    tails: Tails
    alpha: float

    def bound(self, t: Floats) -> Counts:
        """Return the bound at each threshold of a flat array, at most m."""
        surprise = -math.log(self.alpha)
        # k is irrational, so a height within rounding of a whole number takes the larger bound.
        k = surprise / math.log1p(surprise) * (1 + _ROUNDING)
        return np.minimum(k * (1 + self.tails.m * t), self.tails.m).astype(np.int64)


def fit_simes(p: Floats, alpha: float) -> Envelope[PlainEnvelope]:
    """Fit closed testing with Simes' test, whose shortcut is the subset bound of this envelope."""
    tails = _whole_range(p)
    return Envelope(SimesLine(tails, _largest_unrejected(tails, alpha), alpha), improved=True)


def fit_katsevich_ramdas(p: Floats, alpha: float) -> Envelope[PlainEnvelope]:
    """Fit Katsevich and Ramdas's envelope as they give it, without the improvement."""
    return Envelope(KatsevichRamdasLine(_whole_range(p), alpha), improved=False)


def _whole_range(p: Floats) -> Tails:
    rows = np.flatnonzero(~np.isnan(p))
    ordered, order = sorted_with_order(p[rows])
    return Tails(rows.size, (0.0, 1.0), Mirror(), ordered, rows[order], upper=ordered[:0])


def _largest_unrejected(tails: Tails, alpha: float) -> int:
    """Return h, the largest i for which Simes' test keeps the i largest p-values."""
    m, ordered = tails.m, tails.lower
    # Only a value up to alpha can reject, and the last of its ties does so first.
    ends = run_ends(ordered[: np.searchsorted(ordered, alpha, side="right")])
    candidates, larger = ordered[ends], m - 1 - ends

    def rejects(i: int) -> bool:
        ranks = i - larger
        return bool((SimesLine(tails, i, alpha).bound(candidates) < ranks).any())

    # Adding a smaller p-value never undoes a rejection, so the sizes can be bisected.
    return bisect_left(range(1, m + 1), True, key=rejects)
