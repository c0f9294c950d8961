"""The pooled envelope as it is defined, on scipy's binomial distribution and in fractions."""

import math
from decimal import ROUND_CEILING, Context
from fractions import Fraction

import numpy as np
from scipy.optimize import brentq
from scipy.stats import binom

from tests.oracles.brute_force import exact


def most_nulls(upper_half, m):
    return int(np.flatnonzero(binom.cdf(upper_half, np.arange(m + 1), 0.5) > 0.01)[-1])


def crossing_chance(n, a, b):
    if a + b <= n:
        return 1.0
    j = np.arange(math.floor(a) + 1, n + 1)
    return (a + b - n) * (binom.pmf(j, n, (j - a) / b) / (a + b - j)).sum()


def least_slope(n, c):
    low = n / (1 + c)
    b = brentq(lambda b: crossing_chance(n, b * c, b) - 0.49, low, 3 * n, xtol=low * 1e-13)
    return Fraction(Context(6, ROUND_CEILING).create_decimal(b))


def before_rounding(form, is_cut_off):
    """The function that gives the largest value that one printed in this format could stand for."""
    count, half = int(form[1:-1]), 1 if is_cut_off else Fraction(1, 2)
    relative = (count <= 4) * half / Fraction(10) ** (count - 1)
    return lambda t: (
        t * (1 + relative) + (form[-1] == "f" and count <= 8) * half / Fraction(10**count)
    )


def plain_bounds(p, thresholds, largest, c=None, tested=None):
    m = tested or len(p)
    c = Fraction(1, 2 * m) if c is None else exact(c)
    b = least_slope(most_nulls(sum(x >= 0.5 for x in p) + m - len(p), m), float(c))
    return [min(m, math.floor(b * (largest(exact(t)) + c))) for t in thresholds]
