"""The resampled envelope by its definition, with scipy's tests. It shares no code with ours."""

import math
import warnings
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, product

import numpy as np
from scipy import stats

from tests.oracles.brute_force import BruteForce, exact

# The same copies are measured under several settings.
_exact = lru_cache(1 << 16)(exact)


class ResampledBruteForce(BruteForce):
    def __init__(self, p, copies, confidence, c=None, t_range=(0, 0.1), improved=True):
        self._copies, self._confidence = [p, *copies], exact(confidence)
        super().__init__([x for x in p if not math.isnan(x)], c, t_range, improved)

    def least_kappa(self):
        t_range = (self.s1, self.s2)
        kappa, self._theta = stepped_down(self._copies, self._confidence, self.c, t_range)
        return kappa

    def plain(self, t):
        return 0 if t < self._theta * self.kappa else super().plain(t)


def stepped_down(copies, confidence, c, t_range, data=0, slack=0):
    """Return κ and θ. `copies` has the data among them, and ties may be broken by `slack`."""
    (s1, s2), rank = t_range, math.ceil(confidence * len(copies))
    copies = np.array(copies, float)
    small = {row: max(_exact(p), s1) for row, p in enumerate(copies[data]) if p <= float(s2)}
    for theta in ((1 - confidence) / 4, 0):
        real = []
        while True:
            left = np.delete(copies, real, axis=1)
            kappa = sorted((kappa_of(p, c, t_range, theta) for p in left), reverse=True)[rank - 1]
            below = kappa * (1 - Fraction(slack))
            found = [
                row for row, t in small.items() if t + c < below or (theta and t < theta * below)
            ]
            if found == real:
                break
            real = found
        if kappa:
            break
    return kappa, theta


def kappa_of(p, c, t_range, theta=0):
    s1, s2 = t_range
    small = [max(_exact(t), s1) for t in sorted(x for x in p if x <= float(s2))]
    # Of tied values the last has the true count, and so the least ratio.
    line = min(((t + c) / count for count, t in enumerate(small, 1)), default=math.inf)
    return min(line, small[0] / theta) if small and theta else line


def _one_test(row, labels, test, has_groups):
    present = ~np.isnan(row)
    row, labels = row[present], labels[present]
    if not has_groups:
        row = np.where(labels, row, -row)
        if not row.any() or (test == "welch" and row.size < 2):
            return math.nan
        if test == "wilcoxon":
            return stats.wilcoxon(row, method="approx").pvalue
        return 0.0 if np.ptp(row) == 0 else stats.ttest_1samp(row, 0).pvalue
    return _two_groups(test, *sorted(tuple(sorted(side)) for side in (row[labels], row[~labels])))


@lru_cache(1 << 12)  # Many labellings split a row in the same way.
def _two_groups(test, a, b):
    a, b, row = np.array(a), np.array(b), np.array(a + b)
    if min(a.size, b.size) < (2 if test == "welch" else 1) or np.ptp(row) == 0:
        return math.nan
    if test == "wilcoxon":
        return stats.mannwhitneyu(a, b, method="asymptotic").pvalue
    return 0.0 if np.ptp(a) == np.ptp(b) == 0 else stats.ttest_ind(a, b, equal_var=False).pvalue


def row_by_row(values, labels, test="welch", has_groups=True):
    """Takes missing values and constant rows, slowly."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of small samples, and of groups with no spread.
        return np.array([_one_test(row, labels, test, has_groups) for row in values])


def of_the_data(values, labels, test="welch", has_groups=True):
    """A constant row has no p-value, though a copy with some of its signs flipped has."""
    is_constant = [np.unique(row[~np.isnan(row)]).size < 2 for row in values]
    return np.where(is_constant, np.nan, row_by_row(values, labels, test, has_groups))


def welch(values, labels):
    return stats.ttest_ind(values[:, labels], values[:, ~labels], axis=1, equal_var=False).pvalue


def all_labellings(labels, strata=None):
    """Every one that keeps each stratum's group sizes, `labels` included."""
    strata = np.zeros(labels.size) if strata is None else np.asarray(strata)
    batches = [np.flatnonzero(strata == each) for each in np.unique(strata)]
    ways = product(*(combinations(batch, labels[batch].sum()) for batch in batches))
    return [np.isin(np.arange(labels.size), np.concatenate(way)) for way in ways]


def all_signs(count):
    return [np.array(signs) for signs in product([True, False], repeat=count)]
