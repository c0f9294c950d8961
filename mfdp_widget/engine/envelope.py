"""All that follows from a plain envelope: the improved one, adjusted p-values, subset bounds."""

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.line import Line, fit_line
from mfdp_widget.engine.tails import Tails, run_ends, split_tails


class Envelope:
    """The bounds on T, tabulated once so that each question is a binary search.

    The *steps* are s1 and the distinct p-values in (s1, s2]. R is constant from one step to the
    next and B does not fall, so every maximum and minimum in the paper is reached at a step.
    """

    def __init__(self, tails: Tails, line: Line, *, improved: bool) -> None:
        self.line = line
        self.t_range = tails.t_range
        self.improved = improved

        s1 = tails.t_range[0]
        at_s1 = int(np.searchsorted(tails.lower, s1, side="right"))
        ends = at_s1 + run_ends(tails.lower[at_s1:])
        self.steps: Floats = np.concatenate(([s1], tails.lower[ends]))
        self._rejections: Counts = np.concatenate(([at_s1], ends + 1))

        self._bounds = line.bound(self.steps)
        if improved:
            # Theorem 3: a true discovery made at one threshold is still true at a larger one.
            true_discoveries = np.maximum.accumulate(np.maximum(self._rejections - self._bounds, 0))
            self._bounds = self._rejections - true_discoveries

        # Algorithm 1.
        ratios = np.full(self.steps.size, np.inf)
        np.divide(self._bounds, self._rejections, out=ratios, where=self._rejections > 0)
        self._adjusted: Floats = np.ascontiguousarray(np.minimum.accumulate(ratios[::-1])[::-1])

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
        """Return the adjusted value of each p-value: ∞ above s2, and NaN for NaN."""
        adjusted = np.where(np.isnan(p), np.nan, np.inf)
        rows = np.flatnonzero(p <= self.t_range[1])
        rows = rows[np.argsort(p[rows])]  # Searching in order stays in the cache.
        adjusted[rows] = self._adjusted[self.step_at(p[rows])]
        return adjusted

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
        in_tail = np.sort(p[p <= self.t_range[1]])
        excess = np.arange(1, in_tail.size + 1) - self._bounds[self.step_at(in_tail)]
        return p.size - int(excess.max(initial=0))


def fit_envelope(
    p: Floats, *, c: float | None, t_range: tuple[float, float], improved: bool
) -> Envelope:
    """Fit the envelope to a flat array with at least one p-value that is not missing."""
    tails = split_tails(p, t_range)
    return Envelope(tails, fit_line(tails, c), improved=improved)


def proportion_false(false_positives: Counts, size: Counts) -> Floats:
    """Turn a bound on a count into a bound on the FDP: at most 1, and 0 for an empty set."""
    fdp: Floats = np.minimum(false_positives, size) / np.maximum(size, 1)
    return fdp
