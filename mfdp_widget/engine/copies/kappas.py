"""The one number that the resampled envelope needs of a null copy: the κ that just covers it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from copy import copy
from fractions import Fraction
from typing import Any, NamedTuple, Self

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.engine.numerics.decimals import as_decimals, as_fraction, unrounded
from mfdp_widget.engine.numerics.rounding import ROUNDING, SMALLEST_SAFE, Quotients

Kappa = Fraction | float

# Enough that, at 95% confidence, two or so rise above the line.
_DRAWN = 40
_POINTS_PER_AXIS = 80


class CopyCurve(NamedTuple):
    """One copy's count at the thresholds of its `LineFamily`, and its κ."""

    counts: Counts
    kappa: Kappa


class LineFamily(NamedTuple):
    """The lines (t + c)/κ on T, for m tests. Each is 0 before its first step, at t = θκ."""

    c: Fraction
    t_range: tuple[float, float]
    m: int
    theta: Fraction = Fraction(0)

    def kappa(self, tail: Floats) -> Kappa:
        """Return the κ that just covers these sorted p-values, on the decimals as typed."""
        if not tail.size:
            return math.inf
        t = np.maximum(tail, self.t_range[0])
        rough = (t + float(self.c)) / np.arange(1, t.size + 1)
        contends = (rough <= rough.min() * (1 + 2 * ROUNDING) + SMALLEST_SAFE).nonzero()[0]
        with unrounded():
            ratios = (Quotients(as_decimals(t[contends]), 1) + self.c) / (contends + 1)
            least: Fraction = ratios.least()[1]
        return min(least, as_fraction(float(t[0])) / self.theta) if self.theta else least

    def rough_kappa(self, tail: Floats) -> float:
        """Return `kappa` in floats."""
        lines = self.rough_lines(tail, np.arange(1, tail.size + 1))
        return float(np.append(lines, self.rough_steps(tail[:1])).min(initial=np.inf))

    def rough_lines(self, t: Floats, counts: Counts) -> Floats:
        """Return, in floats, the κ of the line through each count at its t."""
        heights = np.where(t <= self.t_range[1], np.maximum(t, self.t_range[0]), np.inf)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(counts > 0, (heights + float(self.c)) / counts, np.inf)

    def rough_steps(self, t: Floats) -> Floats:
        """Return, in floats, the κ whose first step is at each t."""
        within = (t <= self.t_range[1]) & bool(self.theta)
        return np.where(within, np.maximum(t, self.t_range[0]) / float(self.theta or 1), np.inf)

    def thresholds(self) -> Floats:
        """Return where copies are drawn, on either axis."""
        s1, s2 = self.t_range
        on_log_axis = np.geomspace(max(s1, min(1 / self.m, s2) / 1000), s2, _POINTS_PER_AXIS)
        return np.union1d(on_log_axis.clip(s1, s2), np.linspace(s1, s2, _POINTS_PER_AXIS))


class Kappas(ABC):
    """Each copy's κ lies from `low` to `high`. The exact value can be slow to compute.

    To take rows out can only raise a κ. So `low` stays true, and a copy is looked at again only
    if it could still decide the envelope.
    """

    def __init__(self, cover: LineFamily, count: int) -> None:
        self.cover, self.count = cover, count
        self.low, self.high = np.zeros(count), np.full(count, np.inf)
        self._is_stale = np.ones(count, bool)
        self._taken_out: Counts = np.empty(0, np.int64)
        self._exact: dict[int, Kappa] = {}

    def with_step(self, theta: Fraction) -> Self:
        """Return the same copies for lines with this first step. These are left as they are."""
        other = copy(self)
        other._begin(self.cover._replace(theta=theta))  # noqa: SLF001
        return other

    def _begin(self, cover: LineFamily) -> None:
        """Take on a family with a first step, and copy all that stepping down will change."""
        self.cover, self._exact, self._is_stale = cover, {}, self._is_stale.copy()
        self.low, self.high = self.low.copy(), self.high.copy()

    def take_out(self, rows: Counts) -> None:
        """Leave these further rows out of every copy."""
        self._is_stale[self._set_by(rows)] = True
        self.high[self._is_stale] = np.inf
        self._exact = {j: kappa for j, kappa in self._exact.items() if not self._is_stale[j]}
        self._taken_out = np.append(self._taken_out, rows)

    def at_least(self, rank: int, own: Kappa) -> float:
        """Return quickly a value that is just below `ranked`."""
        # A margin of copies, whose κ may have risen past the others', often saves a second look.
        limit = _largest(self.low, own, max(rank - (self.count - rank) // 4 - 8, 1))
        self._refresh(limit)
        self._refresh(_largest(self.high, own, rank))
        return max(_largest(self.low, own, rank) * (1 - ROUNDING) - SMALLEST_SAFE, 0)

    def ranked(self, rank: int, own: Kappa) -> Kappa:
        """Return the rank-th largest of these and the data's `own`."""
        self.at_least(rank, own)
        self._narrow(self._contenders(rank, own)[0])
        which, above = self._contenders(rank, own)
        new = np.array([j for j in which.tolist() if j not in self._exact], np.int64)
        tails = self._tails(new, whole=False)
        self._exact.update(zip(new.tolist(), map(self.cover.kappa, tails), strict=True))
        return sorted([*map(self._exact.__getitem__, which.tolist()), own])[above - rank]

    def curves(self) -> list[CopyCurve]:
        """Return an even sample of the copies, for the chart."""
        drawn = np.arange(0, self.count, max(self.count // _DRAWN, 1))[:_DRAWN]
        thresholds = self.cover.thresholds()
        return [
            CopyCurve(tail.searchsorted(thresholds, side="right"), self.cover.kappa(tail))
            for tail in self._tails(drawn, whole=True)
        ]

    def _refresh(self, limit: float) -> None:
        if (which := np.flatnonzero(self._is_stale & (self.low <= limit))).size:
            self._look_at(which)
            self._is_stale[which] = False

    def _contenders(self, rank: int, own: Kappa) -> tuple[Counts, int]:
        """Return the copies that may have the rank, and how many are surely above it."""
        at_least, at_most = (_largest(each, own, rank) for each in (self.low, self.high))
        contends = (self.high >= at_least) & (self.low <= at_most)
        return np.flatnonzero(contends), int((self.low > at_most).sum())

    def _bound(self, which: Counts | int | slice, low: Any, high: Any) -> None:
        """Take bounds that were worked out in floats."""
        self.low[which] = low * (1 - 2 * ROUNDING) - SMALLEST_SAFE
        self.high[which] = high * (1 + 2 * ROUNDING) + SMALLEST_SAFE

    @abstractmethod
    def _look_at(self, which: Counts) -> None:
        """Bound the κ of these copies, without the rows that are taken out."""

    @abstractmethod
    def _tails(self, which: Counts, *, whole: bool) -> Iterator[Floats]:
        """Yield each copy's sorted p-values: up to s2 if `whole`, or else all that set its κ."""

    def _narrow(self, which: Counts) -> None:  # noqa: B027
        """Bring `low` and `high` closer for these copies, if that is quicker than `_tails`."""

    def _set_by(self, rows: Counts) -> Mask:
        """Return the copies whose κ these rows may help to set."""
        return np.ones(self.count, bool)


def _largest(bounds: Floats, own: Kappa, rank: int) -> float:
    values = np.append(bounds, float(own))
    values.partition(-rank)
    return float(values[-rank])
