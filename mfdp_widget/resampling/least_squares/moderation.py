"""Empirical Bayes moderation of the rows' variances (Smyth 2004), with a trend in their means."""

from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Floats

# A variance of 0 has no logarithm, so none counts as less than this share of the median.
_LEAST_VARIANCE = 1e-5
# Rows that were centred have means which differ by rounding alone, and so show no trend.
_SAME_MEAN = 1e-9
# From each of these numbers of rows on, the trend has one more knot.
_ROWS_FOR_A_KNOT = (1, 3, 6, 30)
_ROWS_AT_ONCE = 1 << 12


class Prior(NamedTuple):
    """What the other rows say of a row's variance, with the weight of `df` further residuals.

    Attributes
    ----------
    trend : scipy.interpolate.PPoly
        The logarithm of the prior variance, by the row's mean.
    most_df : float
        The residual degrees of freedom of all the rows together. No test can have more.
    """

    df: float
    trend: Any
    most_df: float

    def variance(self, means: Floats) -> Floats:
        """Return the prior variance of rows with these means."""
        # A natural spline goes on in a straight line beyond its knots.
        within = means.clip(self.trend.x[0], self.trend.x[-1])
        variance: Floats = np.exp(self.trend(within) + self.trend(within, 1) * (means - within))
        return variance


def fit_prior(squares: Floats, df: Floats, means: Floats) -> Prior | None:
    """Take each row's residual sum of squares. Return None if too few rows have residuals."""
    from scipy.interpolate import CubicSpline
    from scipy.special import digamma, polygamma

    used = (df > 0) & np.isfinite(squares)
    if (count := int(used.sum())) < 2:
        return None
    variances, half, means = squares[used] / df[used], df[used] / 2, means[used]
    variances = np.maximum(variances, _LEAST_VARIANCE * (np.median(variances) or 1))
    logs = np.log(variances) - digamma(half) + np.log(half)

    wanted = min(sum(count >= rows for rows in _ROWS_FOR_A_KNOT), np.unique(means).size)
    if np.ptp(means) <= _SAME_MEAN * np.sqrt(np.median(variances)):
        wanted = 1
    knots = np.unique(np.quantile(means, np.linspace(0, 1, wanted)))
    # Each of these is 1 at one knot and 0 at the others. With one knot, it is 1 throughout.
    heights = np.eye(knots.size)
    if knots.size == 1:
        knots, heights = np.append(knots, knots + np.abs(knots) + 1), np.ones((2, 1))
    basis = CubicSpline(knots, heights, bc_type="natural")
    weights, rank, residual = _regressed(logs, means, basis)

    excess = residual / (count - rank) - polygamma(1, half).mean()
    prior_df, shift = np.inf, 0.0
    if excess > 0:
        prior_df = 2 * _inverse_trigamma(float(excess))
        shift = digamma(prior_df / 2) - np.log(prior_df / 2)
    elif rank == 1:  # All the rows have one variance, which their mean estimates best.
        weights = np.log(variances.mean(keepdims=True))
    trend = CubicSpline(knots, heights @ weights + shift, bc_type="natural")
    return Prior(prior_df, trend, float(2 * half.sum()))


def _regressed(y: Floats, x: Floats, basis: Any) -> tuple[Floats, int, float]:
    """Return the weights of `basis(x)`, its rank, and the residual sum of squares."""
    # The triangle of a QR decomposition stands for all the rows so far, which saves memory.
    triangle = np.empty((0, basis(x[0]).size + 1))
    for start in range(0, y.size, _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        rows = np.vstack([triangle, np.c_[basis(x[part]), y[part]]])
        triangle = np.asarray(np.linalg.qr(rows, "r"))
    weights, _, rank, _ = np.linalg.lstsq(triangle[:, :-1], triangle[:, -1], rcond=1e-12)
    return weights, int(rank), float(np.square(triangle @ np.append(weights, -1)).sum())


def _inverse_trigamma(value: float) -> float:
    from scipy.optimize import brentq
    from scipy.special import polygamma

    # The trigamma function of x lies between 1/x and 1/x + 1/x².
    low, high = 0.5 / value, 2 / value + 2
    return float(brentq(lambda x: float(polygamma(1, x)) - value, low, high, xtol=1e-300))
