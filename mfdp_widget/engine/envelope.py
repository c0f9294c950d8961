"""All that follows from a plain envelope: the improved one, adjusted p-values, subset bounds."""

from functools import cached_property
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.ordering import sorted_with_order
from mfdp_widget.engine.tails import Tails, run_ends


class PlainEnvelope(Protocol):
    """A bound on the false positives that holds for all thresholds at once, and does not fall."""

    @property
    def tails(self) -> Tails:
        """The p-values that it was fitted to."""

    def bound(self, t: Floats) -> Counts:
        """Return a new array of the bounds at these thresholds."""


_Line = TypeVar("_Line", bound=PlainEnvelope, covariant=True)


class AdjustedCurve(NamedTuple):
    """A step function from p to its adjusted value. It has one more value than it has `rises`."""

    rises: Floats
    values: Floats
    s2: float

    def __call__(self, p: Floats) -> Floats:
        """Return the adjusted value at each p-value of a flat array."""
        rows = (p <= self.s2).nonzero()[0]
        in_tail, order = sorted_with_order(p[rows])  # Searching in order stays in the cache.
        return spread(p, rows[order], self.values[self.rises.searchsorted(in_tail, side="right")])


class Envelope(Generic[_Line]):
    """The bounds on T, tabulated once so that each question is a binary search.

    The *steps* are s1 and the distinct p-values in (s1, s2]. R is constant from one step to the
    next and B does not fall, so every maximum and minimum in the paper is reached at a step.
    """

    def __init__(self, line: _Line, *, improved: bool) -> None:
        self.line = line
        self.tails = tails = line.tails
        self.t_range = tails.t_range
        self.improved = improved

        s1 = tails.t_range[0]
        self.steps: Floats = np.concatenate(([s1], tails.lower))
        self._rejections: Counts = np.arange(self.steps.size)
        # Of the values up to s1, and of each run of ties, only the last makes a step.
        np.maximum(self.steps, s1, out=self.steps)
        if (self.steps[1:] == self.steps[:-1]).any():
            self._rejections = run_ends(self.steps)
            self.steps = self.steps.take(self._rejections)
            self.steps[0] = s1  # Not the -0.0 that a p-value may have been.

        # In place from here on: a fresh array of this size costs as much as the arithmetic.
        self._bounds = bounds = line.bound(self.steps)
        if improved:
            # Theorem 3: a true discovery made at one threshold is still true at a larger one.
            true_discoveries = np.subtract(self._rejections, bounds, out=bounds)
            true_discoveries[0] = max(true_discoveries[0], 0)
            np.maximum.accumulate(true_discoveries, out=true_discoveries)
            np.subtract(self._rejections, true_discoveries, out=bounds)

        # Algorithm 1. Only the first step can have no rejections.
        self._adjusted: Floats = np.empty(self.steps.size)
        self._adjusted[0] = bounds[0] / self._rejections[0] if self._rejections[0] else np.inf
        np.divide(bounds[1:], self._rejections[1:], out=self._adjusted[1:])
        np.minimum.accumulate(self._adjusted[::-1], out=self._adjusted[::-1])

    def step_at(self, t: Floats) -> Counts:
        """Return the index of the step in force at each t ≤ s2; below s1, that is the first."""
        steps: Counts = np.searchsorted(self.steps[1:], t, side="right")
        return steps

    def rejections(self, t: Floats) -> Counts:
        """Return R(t), for t in T."""
        return self._rejections[self.step_at(t)]

    def bound(self, t: Floats) -> Counts:
        """Return B'(t), or B(t) if not improved, for t in T."""
        return self._bounds[self.step_at(t)] if self.improved else self.line.bound(t)

    def adjust(self, p: Floats) -> Floats:
        """Return the adjusted value at each of any p-values: ∞ above s2, and NaN for NaN."""
        return self.adjusted_curve(p)

    @cached_property
    def adjusted_curve(self) -> AdjustedCurve:
        """The adjusted values as a function, small enough to send to where the data is."""
        ends = run_ends(self._adjusted)[:-1]
        values = self._adjusted[np.append(ends, -1)]
        return AdjustedCurve(self.steps[ends + 1], values, self.t_range[1])

    def adjusted_tail(self) -> tuple[Counts, Floats]:
        """Return the rows of the fitted lower tail and their adjusted values, for `spread`."""
        if self.steps.size > self.tails.lower.size:  # No ties, so each value is a step.
            return self.tails.rows, self._adjusted[1:]
        return self.tails.rows, self._adjusted.repeat(np.diff(self._rejections, prepend=0))

    def threshold_for(self, gamma: float) -> float | None:
        """Return the last step whose adjusted value is at most γ, if any (Theorem 6)."""
        reached = int(np.searchsorted(self._adjusted, gamma, side="right"))
        return float(self.steps[reached - 1]) if reached else None

    def smallest_adjusted(self) -> float:
        """Return the least γ that rejects anything; ∞ if the lower tail is empty."""
        return float(self._adjusted[0])

    def subset_bound(self, p: Floats) -> int:
        """Bound the false positives among the hypotheses with these p-values (Theorem 4).

        B and B' give the same number. A value that is missing or above s2 counts as false.
        """
        in_tail = sorted_with_order(p[p <= self.t_range[1]])[0]
        excess = np.arange(1, in_tail.size + 1) - self._bounds[self.step_at(in_tail)]
        return p.size - int(excess.max(initial=0))


def spread(p: Floats, rows: Counts, values: Floats) -> Floats:
    """Return an adjusted value for each p: `values` at `rows`, and elsewhere ∞, or NaN for NaN."""
    adjusted = p + np.inf
    adjusted[rows] = values
    return adjusted


def proportion_false(false_positives: Counts, size: Counts) -> Floats:
    """Turn a bound on a count into a bound on the FDP: at most 1, and 0 for an empty set."""
    fdp: Floats = np.minimum(false_positives, size) / np.maximum(size, 1)
    return fdp
