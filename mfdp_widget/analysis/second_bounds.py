"""Bounds for the same sets at a second confidence, as in the table's last column."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from mfdp_widget.analysis.settings import Settings
from mfdp_widget.display.promise import Promise
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.envelope import Envelope
from mfdp_widget.engine.methods.resampling import highest_confidence
from mfdp_widget.engine.methods.simes import SIMES
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.engine.statement import Statement

# The doubts that do not bear on Simes' test.
_ALLOWED_FOR = ("linked", "thin_tail", "rounded")
_HIGH, _MEDIAN = Fraction(95, 100), Fraction(1, 2)


@dataclass(frozen=True)
class SecondBounds:
    """Their envelope may cover other thresholds than the fit's."""

    envelope: Envelope
    promise: Promise

    def true_discoveries(self, t: Floats) -> Counts:
        """Return how many of p ≤ t are real, at least."""
        t = np.minimum(t, self.envelope.t_range[1])
        return self.envelope.rejections(t) - self.envelope.bound(t)

    def up_to_threshold(self, statement: Statement) -> int:
        """Bound the false positives in a set {p ≤ t}, by a binary search."""
        if statement.threshold is None:
            return statement.size
        return statement.size - self.true_discoveries(np.array([statement.threshold])).item()

    def among(self, p: Floats, size: int) -> int:
        """Bound the false positives in a set of this size that has these p-values."""
        return size - self.envelope.select(p).true_discoveries


def second_bounds(
    p_values: PValues, settings: Settings, own: Promise, *, has_strata: bool
) -> SecondBounds | None:
    """Return bounds from the fit's null copies if it has any, and else by Simes' test at 95%."""
    if own.method.needs_copies and p_values.copies is not None:
        high = min(_HIGH, highest_confidence(p_values.copies.count))
        other = replace(
            settings, confidence=high if own.confidence < high else _MEDIAN, improved=True
        )
        promise = replace(own, confidence=other.confidence)
    elif has_strata:
        return None
    else:
        # Tuning does not void these bounds, since none of its settings enters them.
        other = Settings(method=SIMES, confidence=_HIGH, tested=settings.tested)
        promise = replace(
            other.promise, doubts=tuple(d for d in own.doubts if d not in _ALLOWED_FOR)
        )
    if other.promise == settings.promise:
        return None
    if other.method is SIMES:  # Only p ≤ α can count as a true discovery, whatever T is.
        p_values = p_values.cut_at(float(1 - _HIGH))
    return SecondBounds(other.envelope(p_values), promise)
