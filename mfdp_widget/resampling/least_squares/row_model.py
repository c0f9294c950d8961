"""How one contrast is fitted to any rows of the table: on the subjects, and with its weights."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.resampling.least_squares.estimates import Estimates
from mfdp_widget.resampling.least_squares.moderation import Prior
from mfdp_widget.resampling.least_squares.regressors import Regressors
from mfdp_widget.resampling.least_squares.rows import Fits, Rows, joined
from mfdp_widget.resampling.samples import Samples, row_means


@dataclass(frozen=True, eq=False)
class RowModel:
    """Nothing is stored for a row, so all is worked out anew for each block.

    Attributes
    ----------
    estimates : Estimates or None
        Turns a row's samples into the values of its subjects.
    by_depth : function or None
        Gives the variance of each value of some rows, as voom does.
    by_group : ndarray or None
        The variance of each value that is fitted, by its group.
    has_trend : bool
        Whether the prior variance follows the row's mean.
    """

    regressors: Regressors
    estimates: Estimates | None = None
    by_depth: Callable[[Floats], Floats] | None = None
    by_group: Floats | None = None
    has_trend: bool = True

    def on(self, values: Floats, prior: Prior | None = None) -> Rows:
        """Take the nuisance out of these rows."""
        variances = self.by_depth and self.by_depth(values)
        means = None
        if self.estimates:
            with np.errstate(invalid="ignore"):
                means, values = row_means(values), self.estimates(values)
            if variances is not None:
                variances = np.nan_to_num(self.estimates.matrix.power(2) @ variances.T, nan=1).T
        if self.by_group is not None:
            variances = self.by_group * (1 if variances is None else variances)
        return Rows(values, self.regressors, prior, variances, means)

    def is_even(self, samples: Samples) -> bool:
        """Return whether each row has all its values, and they all have the same weight."""
        return self.by_group is None and not self.differs_by_row(samples)

    def differs_by_row(self, samples: Samples) -> bool:
        """Return whether the rows may each have weights, or missing values, of their own."""
        lacks_subjects = self.estimates and np.isnan(self.estimates.variances).any()
        return bool(samples.has_missing or self.by_depth or lacks_subjects)

    def arrays(self, samples: Samples) -> int:
        """Return how many arrays of the size of a block a fit needs at once, roughly."""
        tested, nuisance = len(self.regressors.tested), len(self.regressors.nuisance)
        return tested * (nuisance + tested) // 4 + 1 if self.differs_by_row(samples) else tested

    def fits(self, samples: Samples) -> Fits:
        """Fit each row of the data itself."""

        def fitted(values: Floats) -> Fits:
            return self.on(values).fits(np.arange(len(values)), self.regressors.tested[None])

        return joined(samples.block_by_block(fitted, self.arrays(samples)))
