"""The plain envelope B: the lowest line of its family that covers the mirrored upper tail."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.decimals import as_decimals, as_fraction, mirror_cutoff, unrounded
from mfdp_widget.engine.tails import Tails, run_ends

# No quantity below goes through more than five roundings of half an epsilon each.
_ROUNDING = 4 * float(np.finfo(np.float64).eps)
# Near the subnormal numbers, rounding error is no longer relative.
_SMALLEST_SAFE_KAPPA = 1e-290


@dataclass(frozen=True)
class Line:
    """B(t) = min(m, ⌊(t + c)/κ⌋), with c and κ exact. `kappa` is None for κ = ∞."""

    m: int
    c: Fraction
    kappa: Fraction | None

    def bound(self, t: Floats) -> Counts:
        """Return B at each threshold of a flat array."""
        if self.kappa is None:
            return np.zeros(t.size, dtype=np.int64)
        if self.kappa == 0:
            return np.full(t.size, self.m, dtype=np.int64)
        if float(self.kappa) < _SMALLEST_SAFE_KAPPA:
            return self._exact_bound(t, self.kappa)

        height = np.minimum((t + float(self.c)) / float(self.kappa), self.m + 0.5)
        bound = height.astype(np.int64)
        in_doubt = np.abs(height - np.rint(height)) < _ROUNDING * height
        if in_doubt.any():
            bound[in_doubt] = self._exact_bound(t[in_doubt], self.kappa)
        return bound

    def _exact_bound(self, t: Floats, kappa: Fraction) -> Counts:
        with unrounded():
            shifted = as_decimals(t) * self.c.denominator + self.c.numerator
            floors = shifted * kappa.denominator // (self.c.denominator * kappa.numerator)
            bound: Counts = np.minimum(floors, self.m).astype(np.int64)
        return bound


def fit_line(tails: Tails, c: float | None) -> Line:
    """Find κ, the least (t + c)/V̄(t) over t = s1 and each t = 1 - p in T (Proposition 1)."""
    default_c = Fraction(1, 2 * tails.m)
    # 1/(2m) may have no finite decimal. Its float must still mean the same when passed back in.
    exact_c = default_c if c is None or c == float(default_c) else as_fraction(c)

    s1 = tails.t_range[0]
    descending = tails.upper[::-1]
    mirrored_at_s1 = tails.upper.size - int(np.searchsorted(tails.upper, mirror_cutoff(s1)))
    ends = mirrored_at_s1 + run_ends(descending[mirrored_at_s1:])

    ratios = []
    if mirrored_at_s1:
        ratios.append((as_fraction(s1) + exact_c) / mirrored_at_s1)
    if ends.size:
        ratios.append(_least_ratio(descending[ends], ends + 1, exact_c))
    return Line(tails.m, exact_c, min(ratios, default=None))


def _least_ratio(p: Floats, mirrored: Counts, c: Fraction) -> Fraction:
    """Return the least (1 - p + c)/mirrored: floats narrow the field, and decimals decide."""
    gap = (1 - p) + float(c)
    error = _ROUNDING * (1 + gap)
    contends = (gap - error) / mirrored <= np.min((gap + error) / mirrored)
    counts = mirrored[contends].astype(object)

    with unrounded():
        gaps = (1 - as_decimals(p[contends])) * c.denominator + c.numerator
        # Dinkelbach's iteration needs no division, and only a few rounds.
        best = 0
        while True:
            shortfall = gaps * counts[best] - gaps[best] * counts
            challenger = int(np.argmin(shortfall))
            if shortfall[challenger] >= 0:
                return Fraction(gaps[best]) / (c.denominator * int(counts[best]))
            best = challenger
