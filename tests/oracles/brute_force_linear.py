"""A linear model's tests and null copies, row by row from the definitions. It shares no code."""

from itertools import permutations, product

import numpy as np
from scipy import optimize, special, stats


def residuals(y, columns):
    return y - columns @ np.linalg.lstsq(columns, y, rcond=1e-9)[0]


def rank(columns):
    return np.linalg.matrix_rank(columns, 1e-8) if columns.size else 0


def fit(row, x, z):
    """Return what x explains, the residual sum of squares, its df, and whether x is estimable."""
    seen = ~np.isnan(row)
    y, z, both = row[seen], z[seen], np.c_[z, x][seen]
    if not y.size or np.ptp(y) == 0:
        return np.nan, np.nan, 0, False
    before, after = (residuals(y - y[0], each) for each in (z, both))
    total, left = np.sum(before**2), np.sum(after**2)
    if total < 1e-22 * np.ptp(y) ** 2:
        return np.nan, np.nan, 0, False
    explained, used = np.sum((before - after) ** 2), rank(both)
    return explained, left, y.size - used, used - rank(z) == x.shape[1]


def natural_spline(x, knots):
    def cubed(k):
        return (np.maximum(x - k, 0) ** 3 - np.maximum(x - knots[-1], 0) ** 3) / (knots[-1] - k)

    return np.c_[np.ones(x.size), x, *(cubed(k) - cubed(knots[-2]) for k in knots[:-2])]


def prior_of(values, x, z):
    """Return d0, each row's prior variance, and the df of all rows. It takes 30 rows or more."""
    _, squares, df, _ = np.array([fit(row, x, z) for row in values]).T
    means, used = np.ma.masked_invalid(values).mean(axis=1).filled(0), df > 0
    variances, half = squares[used] / df[used], df[used] / 2
    e = np.log(variances.clip(1e-5 * np.median(variances))) - special.digamma(half) + np.log(half)
    spline = natural_spline(means, np.quantile(means[used], [0, 1 / 3, 2 / 3, 1]))
    trend = spline @ np.linalg.lstsq(spline[used], e, rcond=None)[0]
    excess = np.sum((e - trend[used]) ** 2) / (used.sum() - 4) - special.polygamma(1, half).mean()
    if excess <= 0:
        return np.inf, np.exp(trend), df.sum()
    h = optimize.brentq(lambda h: special.polygamma(1, h) - excess, 1e-6, 1e9, xtol=1e-14)
    return 2 * h, np.exp(trend + special.digamma(h) - np.log(h)), df.sum()


def p_values(values, x, z, prior=None):
    explained, squares, df, is_estimable = np.array([fit(row, x, z) for row in values]).T
    with np.errstate(all="ignore"):
        variance = np.where(df > 0, squares / df, np.nan)
        if prior:
            d0, s0, most = prior
            variance = s0 if np.isinf(d0) else (d0 * s0 + squares) / (d0 + df)
            df = np.minimum(d0 + df, most)
        p = stats.f.sf(explained / x.shape[1] / variance, x.shape[1], df)
    return np.where(is_estimable, p, np.nan)


def all_permutations(strata):
    batches = [np.flatnonzero(strata == each) for each in np.unique(strata)]
    for way in product(*map(permutations, batches)):
        order = np.empty(strata.size, int)
        order[np.concatenate(batches)] = np.concatenate(way)
        yield order


def copies(values, x, z, orders, prior=None):
    """Permute the residuals of x. Those that fall in the span of z are not used."""
    tested, known, found = residuals(x, z), {}, []
    for order in orders:
        moved = tested[order]
        if rank(np.c_[z, moved]) - rank(z) == x.shape[1]:
            key = (moved.round(9) + 0).tobytes()
            if key not in known:
                known[key] = p_values(values, moved, z, prior)
            found.append(known[key])
    return found


def through_origin(values, x, z):
    """Return the p-values of one column, where the design may lack an intercept."""
    return np.array([weighted(row, np.ones(row.size), x, z)[0] for row in values])


def weighted(row, roots, x, z):
    """Return the p-value and the coefficient of one column, by weighted least squares."""
    seen = ~np.isnan(row)
    design, y = (np.c_[x, z] * roots[:, None])[seen], (row * roots)[seen]
    inverse, df = np.linalg.inv(design.T @ design), seen.sum() - design.shape[1]
    coefficient = (inverse @ design.T @ y)[0]
    t = coefficient / np.sqrt(np.sum(residuals(y, design) ** 2) / df * inverse[0, 0])
    return 2 * stats.t.sf(abs(t), df), coefficient
