"""The t or F statistic of a linear model, with each row fitted with its own weights."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.resampling.core.statistic import (
    TOLERANCE,
    Block,
    Estimate,
    product_error,
)
from mfdp_widget.resampling.least_squares.moderation import Prior
from mfdp_widget.resampling.least_squares.projection import orthonormal, without
from mfdp_widget.resampling.least_squares.regressors import Regressors

# Residuals that are this small beside the row's own values are rounding errors.
_ROUNDING_ERROR = 1e-13
_VALUES_AT_ONCE = 1 << 18


class Fits(NamedTuple):
    """The least squares fit of some rows.

    Attributes
    ----------
    signed : ndarray
        The length of what the tested vectors explain; with one of them, it has the effect's sign.
    slope, unit_error : ndarray
        The coefficient of the first tested vector, and its standard error at a variance of 1.
    squares, df : ndarray
        The residual sum of squares, NaN if the row does not vary, and its degrees of freedom.
    is_estimable : ndarray
        False if the row's own samples cannot tell the contrast from the rest of the design.
    """

    signed: Floats
    slope: Floats
    unit_error: Floats
    squares: Floats
    df: Floats
    mean: Floats
    is_estimable: Mask


class Rows(Block):
    """A missing value has the weight 0. Rows with the same weights share a *pattern*.

    Values and vectors are multiplied by the roots of the weights, and then fitted as usual.
    `variances` has one for each sample or for each value. `means` stands in for the rows' own.
    """

    def __init__(
        self,
        values: Floats,
        regressors: Regressors,
        prior: Prior | None = None,
        variances: Floats | None = None,
        means: Floats | None = None,
    ) -> None:
        super().__init__(values)
        self.tested, self._own, self._prior = len(regressors.tested), regressors.tested, prior
        rows, is_complete = np.arange(len(values)), bool(self.present.all())
        if variances is not None and variances.ndim > 1:
            first = self._pattern = rows
        elif is_complete:
            first, self._pattern = rows[:1], 0 * rows
        else:
            packed = np.ascontiguousarray(np.packbits(self.present, axis=1))
            _, first, self._pattern = np.unique(
                packed.view(f"V{packed.shape[1]}")[:, 0], return_index=True, return_inverse=True
            )
        # The largest weight is made 1, so that no vector grows, and the values make up for that.
        least = np.ones(1) if variances is None else variances.min(axis=-1, keepdims=True)
        roots = self.present[first] * (1.0 if variances is None else np.sqrt(least / variances))
        self._roots, self._is_even = roots[:, None], is_complete and variances is None
        # With no nuisance at all, a vector of zeros stands in for it.
        nuisance = regressors.nuisance if len(regressors.nuisance) else 0 * self._own[:1]
        self._bases, lengths = nuisance[None], np.linalg.norm(nuisance[None], axis=2)
        if not self._is_even:
            self._bases, lengths = orthonormal(nuisance * self._roots)
            # So a complete row gets the same digits, whatever rows share its block.
            self._bases[(roots == 1).all(axis=1)] = nuisance
        sizes = np.count_nonzero(roots, axis=1)
        self._free = (sizes - np.count_nonzero(lengths, 1))[self._pattern]

        # Measured from one of its values, a row loses no digits to a large mean.
        origin = values[rows, self.present.argmax(axis=1)] * regressors.has_intercept
        shifted = values - origin[:, None]
        if not is_complete:
            shifted[~self.present] = 0
        self.mean = origin + shifted.sum(axis=1) / sizes[self._pattern] if means is None else means
        size = np.square(origin if means is None else np.abs(origin) + np.abs(means))
        self._floor = _ROUNDING_ERROR**2 * (_squares(shifted) + size) / least.ravel()
        if variances is not None:
            shifted *= self._of(roots, rows) / np.sqrt(least)
        self._residuals = without(self._of(self._bases, rows), shifted[:, None])
        self._total = _squares(self._residuals[:, 0])
        self._total[self._total <= self._floor] = np.nan
        self._base, self._weight, self._df = variance_terms(
            self._free - self.tested, self.mean, prior
        )
        self._unit = np.broadcast_to(np.sqrt(least).ravel(), rows.shape)

    @property
    def variance(self) -> Floats:
        """Each row's, before the contrast is fitted; NaN if the nuisance explains it all."""
        variance: Floats = self._total / self._free
        return variance

    @property
    def mean_weights(self) -> Floats:
        """Each pattern's, as a share of its largest."""
        means: Floats = np.square(self._roots).mean(axis=(1, 2))
        return means

    def residuals(self) -> tuple[Floats, Floats]:
        """Return the data's weighted residuals, and the degrees of freedom that each stands for."""
        rows = np.arange(len(self.values))
        basis, _, _, residuals = self._projected(rows, self._own[None])
        leverage = self._of(np.square(self._bases).sum(axis=1), rows) + np.square(basis).sum(axis=1)
        return residuals, (1 - leverage) * self._of(self._roots[:, 0] > 0, rows)

    def _of(self, by_pattern: NDArray[Any], rows: Counts) -> NDArray[Any]:
        """Return the entry of each row's pattern; just one, to broadcast, if all share it."""
        return by_pattern if len(by_pattern) == 1 else by_pattern[self._pattern[rows]]

    def _projected(self, rows: Counts, designs: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Fit each row on its design, after giving that the row's weights.

        Return an orthonormal basis, the coordinates in it, its lengths before, and the residuals.
        """
        cut = designs * self._of(self._roots, rows)
        basis, lengths = orthonormal(without(self._of(self._bases, rows), cut))
        coordinates = (residuals := self._residuals[rows]) @ basis.swapaxes(1, 2)
        return basis, coordinates[:, 0], lengths, (residuals - coordinates @ basis)[:, 0]

    def fits(self, rows: Counts, designs: Floats) -> Fits:
        """Fit each row on its design."""
        _, coordinates, lengths, residuals = self._projected(rows, designs)
        lengths = np.broadcast_to(lengths, coordinates.shape)
        squares = _squares(residuals)
        squares[squares <= self._floor[rows]] = 0
        squares[np.isnan(self._total[rows])] = np.nan
        signed = coordinates[:, 0] if self.tested == 1 else np.linalg.norm(coordinates, axis=1)
        df = self._free[rows] - np.count_nonzero(lengths, 1)
        slope = coordinates[:, 0] / lengths[:, 0] * self._unit[rows]
        error, is_estimable = self._unit[rows] / lengths[:, 0], lengths.min(axis=1) > 0
        return Fits(signed, slope, error, squares, 1.0 * df, self.mean[rows], is_estimable)

    def statistic(self, rows: Counts, designs: Floats) -> tuple[Floats, Any]:
        """Return t, or the root of F, and its degrees of freedom."""
        step = _VALUES_AT_ONCE // self._bases[0].size + 1
        parts = [slice(start, start + step) for start in range(0, rows.size, step)]
        fits = joined([self.fits(rows[part], designs[part]) for part in parts])
        return t_of(fits, self.tested, self._prior)

    def estimate(self, columns: Any) -> Estimate:
        """With a row's residuals scaled to length 1, what is not explained is 1 less what is."""
        (size, tested, copies), number_type = columns.shape, columns.dtype
        scaled = self._residuals[:, 0] / np.sqrt(self._total)[:, None]
        if not self._is_even:
            scaled *= self._of(self._roots[:, 0], np.arange(len(scaled)))
        coordinates = (scaled.astype(number_type) @ columns.reshape(size, -1)).reshape(
            -1, tested, copies
        )
        error = product_error(size, number_type)
        most = (self._base / self._total + self._weight).astype(number_type)[:, None]
        share, least = doubt_terms(error, tested, 0 if self._is_even else len(self._bases[0]))
        doubt = most * share + least
        if self._is_even:
            explained = np.einsum("rkc,rkc->rc", coordinates, coordinates)
        else:
            explained, volume = self._explained(coordinates, columns)
            doubt = doubt / volume
        noise = explained * -self._weight.astype(number_type)[:, None]
        noise += most
        if tested > 1:
            explained /= tested
        return Estimate(explained, noise, doubt, lambda pick: pick(self._df[:, None]))

    def _explained(self, coordinates: Floats, columns: Floats) -> tuple[Floats, Floats]:
        """Return b′G⁻¹b and det G, for the Gram matrix G of the vectors as a row's fit has them.

        This is Gaussian elimination, with an array of rows by copies for each entry of G.
        """
        (size, tested, copies), rows = columns.shape, np.arange(len(coordinates))
        bases = (self._bases * self._roots).reshape(-1, size).astype(columns.dtype)
        in_nuisance = bases @ columns.reshape(size, -1)
        in_nuisance = in_nuisance.reshape(len(self._bases), -1, tested, copies)
        weights = np.square(self._roots[:, 0]).astype(columns.dtype)
        gram = {
            (i, j): weights @ (columns[:, i] * columns[:, j])
            - np.einsum("pqc,pqc->pc", in_nuisance[:, :, i], in_nuisance[:, :, j])
            for i in range(tested)
            for j in range(i, tested)
        }
        explained: Any = 0
        volume: Any = 1
        for i in range(tested):
            # A pivot of 0 leaves next to no volume, and so puts the estimate in doubt.
            pivot = np.maximum(gram[i, i], np.finfo(columns.dtype).eps)
            explained = explained + np.square(coordinates[:, i]) / self._of(pivot, rows)
            volume = volume * pivot
            for j in range(i + 1, tested):
                ratio = gram[i, j] / pivot
                coordinates[:, j] -= self._of(ratio, rows) * coordinates[:, i]
                for k in range(j, tested):
                    gram[j, k] -= ratio * gram[i, k]
        return explained, self._of(volume, rows)


def _squares(rows: Floats) -> Floats:
    squares: Floats = np.einsum("rs,rs->r", rows, rows)
    return squares


def doubt_terms(error: float, tested: int, nuisance: int) -> tuple[float, float]:
    """Return a and b, where an estimated variance is in doubt below a·(its largest value) + b.

    `nuisance` counts the vectors that are taken out for each row anew, if it has weights.
    """
    in_gram_matrix = 2 + 4 * math.sqrt(nuisance) if nuisance else 0
    # Beside a variance that is tiny, even an explained part of about 0 is uncertain.
    least = error + (2 * error / TOLERANCE) ** 2
    return tested * (4 + in_gram_matrix) * error / TOLERANCE, tested * least


def df_of_test(df: Any, prior: Prior | None) -> Floats:
    """Return the test's degrees of freedom from the residuals'; NaN if there is no test."""
    if prior is None:
        return np.where(df > 0, df, np.nan)
    return np.where(df >= 0, np.minimum(df + prior.df, prior.most_df), np.nan)


def variance_terms(df: Any, means: Floats, prior: Prior | None) -> tuple[Floats, Floats, Floats]:
    """Return a, b and the test's degrees of freedom, where the variance is a + b·squares."""
    of_test = df_of_test(df, prior)
    weight = np.where(np.isnan(of_test), np.nan, 1 / (df + (prior.df if prior else 0)))
    # 1 − weight·df is the prior's share, in a form that holds for infinitely many df too.
    base = (1 - weight * df) * prior.variance(means) if prior else 0 * weight
    return base, weight, of_test


def t_of(fits: Fits, tested: int, prior: Prior | None) -> tuple[Floats, Floats]:
    """Return t, or the root of F, and its degrees of freedom; NaN where there is no test."""
    base, weight, df = variance_terms(fits.df, fits.mean, prior)
    t = fits.signed / np.sqrt(tested * (base + weight * fits.squares))
    return np.where(fits.is_estimable, t, np.nan), df


def joined(parts: list[Fits]) -> Fits:
    """Put the fits of several blocks together."""
    return Fits(*map(np.concatenate, zip(*parts, strict=True)))
