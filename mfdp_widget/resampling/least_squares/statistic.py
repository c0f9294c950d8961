"""The test of one contrast, as the screening of null copies needs it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.resampling.core.statistic import (
    Block,
    Distribution,
    Statistic,
    product_error,
    two_sided,
)
from mfdp_widget.resampling.least_squares.moderation import fit_prior
from mfdp_widget.resampling.least_squares.row_model import RowModel
from mfdp_widget.resampling.least_squares.rows import df_of_test, doubt_terms, t_of, variance_terms
from mfdp_widget.resampling.samples import Samples

# Few copies explain half of a row, so up to here few estimates are in doubt.
_MOST_DOUBT = 0.5


class LinearStatistic(Statistic):
    """Its numbers are the data's. So is the `prior`: a copy's would absorb signal."""

    def __init__(self, samples: Samples, model: RowModel, *, moderated: bool) -> None:
        self.model, self.arrays, regressors = model, model.arrays(samples), model.regressors
        fits, (tested, size) = model.fits(samples), regressors.tested.shape
        trend = fits.mean if model.has_trend else np.zeros(fits.mean.size)
        self.prior = fit_prior(fits.squares, fits.df, trend) if moderated else None
        with np.errstate(all="ignore"):
            t, df = t_of(fits, tested, self.prior)
            self.p, self.t_or_f = two_sided(t, df, tested), t if tested == 1 else t * t
            base, weight, _ = variance_terms(fits.df, fits.mean, self.prior)
            error = fits.unit_error * np.sqrt(base + weight * fits.squares) / abs(regressors.scale)
        self.standard_error = np.where(np.isnan(t) | (tested > 1), np.nan, error)
        self.effect = np.where(fits.is_estimable, fits.slope / regressors.scale, np.nan)
        self.mean, self.is_estimable = fits.mean, fits.is_estimable

        # A row that cannot be tested now has up to `tested` fewer in a copy in which it can.
        own = np.unique(fits.df[fits.is_estimable])
        others = np.unique(fits.df[~fits.is_estimable])[:, None] - np.arange(1, tested + 1)
        dfs = df_of_test(np.union1d(own, others), self.prior)
        self.distribution = Distribution(np.unique(dfs[dfs > 0]), tested)

        # Rows with many missing values, or very uneven weights, need double precision.
        least_weight, nuisance = 1.0, 0
        if not model.is_even(samples):
            with np.errstate(all="ignore"):
                least_weight = float(np.quantile(model.on(samples.some_rows()).mean_weights, 0.05))
            nuisance = max(len(regressors.nuisance), 1)
        present = min(np.quantile(fits.df, 0.01) / regressors.df, least_weight)
        share, least = doubt_terms(product_error(size, np.float32), tested, nuisance)
        if share + least * size < _MOST_DOUBT * present**tested:
            self.number_type = np.float32

    def designs(self, batch: NDArray[Any]) -> Floats:
        """Return the tested vectors of each copy."""
        return self.model.regressors.rearranged(batch)

    def on(self, values: Floats) -> Block:
        """Take the nuisance out of these rows."""
        return self.model.on(values, self.prior)
