"""The plain envelope B: the lowest curve of its family that covers the mirrored upper tail.

A family is the multiples of one profile, (shape(t) + c)/κ. The default shape is t itself, hence
"line". With a weight, the curve covers the tail's weight instead of its count.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.decimals import as_fraction, unrounded
from mfdp_widget.engine.mirror import Mirror
from mfdp_widget.engine.tails import Tails, run_ends
from mfdp_widget.engine.weights import Curve, Weight, affordable

# No quantity of the linear family goes through more than seven roundings of half an epsilon each.
_ROUNDING = 4 * float(np.finfo(np.float64).eps)
# What a user's shape may lose to rounding, as t**2 does at 0.1.
_SHAPE_ROUNDING = 16 * _ROUNDING
# Near the subnormal numbers, rounding error is no longer relative.
_SMALLEST_SAFE_KAPPA = 1e-290


class Family(NamedTuple):
    """What is fixed before seeing the data, beside T. None is the default of each."""

    c: float | None = None
    shape: Curve | None = None
    weight: Weight | None = None

    @property
    def is_linear(self) -> bool:
        """Whether it is the paper's own family, in which all arithmetic can be exact."""
        return self.shape is None and self.weight is None

    def profile(self, t: Floats, c: float) -> Floats:
        """Return the member of the family with κ = 1."""
        if self.weight is None:
            return (t if self.shape is None else self.shape(t)) + c
        shape = self.shape or self.weight.integral
        return shape(t) + c * float(self.weight.of(np.zeros(1))[0])


class Touch(NamedTuple):
    """The point (t, V̄(t)) at which the curve rests on the mirrored tail."""

    t: float
    mirrored: int


@dataclass(frozen=True, eq=False)
class Line:
    """B(t) = min(m, ⌊profile(t)/κ⌋), with c and κ exact. `kappa` and `touch` are None for κ = ∞."""

    tails: Tails
    family: Family
    c: Fraction
    kappa: Fraction | None
    touch: Touch | None

    @property
    def m(self) -> int:
        """The number of p-values."""
        return self.tails.m

    def bound(self, t: Floats) -> Counts:
        """Return B at each threshold of a flat array."""
        if self.family.weight is not None:
            return self._weighted_bound(t, self.family.weight)
        if self.family.is_linear and self.kappa and float(self.kappa) < _SMALLEST_SAFE_KAPPA:
            return self._exact_bound(t, self.kappa)

        height = self._height(t)
        np.minimum(height, self.m + 0.5, out=height)
        # The floors of the two ends of the rounding error: where they agree, there is no doubt.
        rounding = _ROUNDING if self.family.is_linear else _SHAPE_ROUNDING
        bound = (height * (1 + rounding)).astype(np.int64)
        if self.family.is_linear and self.kappa:
            height *= 1 - rounding
            in_doubt = (height < bound).nonzero()[0]
            if in_doubt.size:
                bound[in_doubt] = self._settle(t[in_doubt], bound[in_doubt], self.kappa)
        return bound

    def _settle(self, t: Floats, larger: Counts, kappa: Fraction) -> Counts:
        """Decide floors that are either `larger` or one less.

        B does not fall, so if the first of a rising run reaches its candidate, the rest do too.
        One p-value of 1 puts every tiny p-value in doubt, and they all make one such run.
        """
        starts = np.concatenate(([True], (larger[1:] != larger[:-1]) | (t[1:] < t[:-1])))
        settled = larger.copy()
        settled[starts] = self._exact_bound(t[starts], kappa)
        fell_short = (settled < larger)[starts]
        still_open = fell_short[starts.cumsum() - 1] & ~starts
        if still_open.any():
            settled[still_open] = self._exact_bound(t[still_open], kappa)
        return settled

    def _height(self, t: Floats) -> Floats:
        if self.kappa is None or not float(self.kappa):
            return np.full(t.size, 0.0 if self.kappa is None else np.inf)
        height = self.family.profile(t, float(self.c))
        with np.errstate(over="ignore"):
            height /= float(self.kappa)
        return height

    def _exact_bound(self, t: Floats, kappa: Fraction) -> Counts:
        mirror, c = self.tails.mirror, self.c
        with unrounded():
            shifted = mirror.exact(t) * c.denominator + c.numerator * mirror.unit
            floors = shifted * kappa.denominator // (c.denominator * kappa.numerator * mirror.unit)
            bound: Counts = np.minimum(floors, self.m).astype(np.int64)
        return bound

    def _weighted_bound(self, t: Floats, weight: Weight) -> Counts:
        lower = self.tails.lower
        available = lower.searchsorted(t, side="right")
        weights = weight.of(lower[: available.max(initial=0)])
        return affordable(weights, available, self._height(t), terms=self.tails.upper.size)


def fit_line(tails: Tails, family: Family) -> Line:
    """Find κ, the least profile(t)/V̄(t) over t = s1 and each t = 1 - p in T (Proposition 1)."""
    c = Fraction(1, 2 * tails.m)
    # 1/(2m) may have no finite decimal. Its float must still mean the same when passed back in.
    if family.c is not None and family.c != float(c):
        c = as_fraction(family.c)

    s1, mirror = tails.t_range[0], tails.mirror
    descending = tails.upper[::-1]
    at_s1 = tails.mirrored(s1)
    ends = at_s1 + run_ends(descending[at_s1:])

    contenders = []
    if not family.is_linear:
        contenders = _least_float_ratio(tails, family, float(c), at_s1, ends)
    else:
        if at_s1:
            contenders.append(((mirror.as_fraction(s1) + c) / at_s1, Touch(s1, at_s1)))
        if ends.size:
            p = descending[at_s1:] if at_s1 + ends.size == descending.size else descending[ends]
            contenders.append(_least_exact_ratio(p, ends + 1, c, mirror))
    kappa, touch = min(contenders, default=(None, None))
    return Line(tails, family, c, kappa, touch)


def _least_float_ratio(
    tails: Tails, family: Family, c: float, at_s1: int, ends: Counts
) -> list[tuple[Fraction, Touch]]:
    """Return the least ratio for a shape or a weight, whose values are only known as floats."""
    reflections = tails.mirror.reflect(tails.upper[::-1])
    t = np.concatenate(([tails.t_range[0]], reflections[ends]))
    mirrored = np.concatenate(([at_s1], ends + 1))
    weights = np.ones(reflections.size) if family.weight is None else family.weight.of(reflections)
    to_cover = np.concatenate(([0], weights.cumsum()))[mirrored]

    ratios = np.full(t.size, np.inf)
    with np.errstate(over="ignore"):
        np.divide(family.profile(t, c), to_cover, out=ratios, where=to_cover > 0)
    if not to_cover[-1]:
        return []
    best = int(ratios.argmin())
    # A κ that has overflowed, or lost its digits near 0, is in doubt; 0 gives the larger bound.
    kappa = ratios[best] if _SMALLEST_SAFE_KAPPA < ratios[best] < np.inf else 0
    return [(Fraction(kappa), Touch(float(t[best]), int(mirrored[best])))]


def _least_exact_ratio(
    p: Floats, mirrored: Counts, c: Fraction, mirror: Mirror
) -> tuple[Fraction, Touch]:
    """Return the least (1 - p + c)/mirrored: floats narrow the field, and decimals decide."""
    offset = 1 + mirror.shift + float(c)
    error = _ROUNDING * offset
    least_gap = (offset - error) - p
    least_gap /= mirrored
    leader = least_gap.argmin()
    contends = (least_gap <= (offset + error - p[leader]) / mirrored[leader]).nonzero()[0]
    counts = mirrored[contends].astype(object)

    with unrounded():
        reflections = mirror.exact_reflection(p[contends])
        gaps = reflections * c.denominator + c.numerator * mirror.unit
        # Dinkelbach's iteration needs no division, and only a few rounds.
        best = 0
        while counts.size > 1:
            shortfall = gaps * counts[best] - gaps[best] * counts
            challenger = int(shortfall.argmin())
            if shortfall[challenger] >= 0:
                break
            best = challenger
    numerator, denominator = gaps[best].as_integer_ratio()
    ratio = Fraction(numerator, denominator * c.denominator * mirror.unit * counts[best])
    return ratio, Touch(float(reflections[best]) / mirror.unit, counts[best])
