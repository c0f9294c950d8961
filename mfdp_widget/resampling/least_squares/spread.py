"""Groups that differ in spread: how to tell, and the weights that allow for it.

Rows may be correlated in any way, so each sample's spread is reduced to one number, and a
difference is judged by how those numbers vary within the groups.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.copies.null_copies import spread_over
from mfdp_widget.resampling.core.statistic import two_sided
from mfdp_widget.resampling.least_squares.projection import IN_SPAN
from mfdp_widget.resampling.least_squares.row_model import RowModel
from mfdp_widget.resampling.samples import Samples

# The plain test is cautious if the noisier side's share in the contrast is below this, as a part
# of its share in the residuals. Groups of equal size have 1.
_LEAST_INFLUENCE = 0.8
# Above this, the noisier side is clearly the smaller, and even a slight difference does harm.
_HIGH_INFLUENCE = 1.25
_ROWS_FOR_WEIGHTS, _ROUNDS = 20_000, 8
_MOST_REGRESSED, _LEAST_RIDGE = 500, 0.05


class Difference(NamedTuple):
    """A group whose SD is `ratio` times that of the rest, and the `influence` of the noisier side.

    `chance` is the p-value of that, allowing for the number of groups.
    """

    group: str
    ratio: float
    influence: float
    chance: float

    @property
    def needs_weights(self) -> bool:
        """Whether an unweighted test would take the contrast for more precise than it is."""
        level = 0.02 if self.influence > _HIGH_INFLUENCE else 0.002
        return self.influence >= _LEAST_INFLUENCE and self.chance < level

    @property
    def voids_relabelling(self) -> bool:
        """Whether it is too much even for Welch's test. A refusal takes more proof than weights."""
        if self.influence > _HIGH_INFLUENCE:
            return self.ratio > 1 and self.chance < 0.003
        least = 1.15 if self.influence >= _LEAST_INFLUENCE else 1.5
        return self.influence > 0.5 and self.ratio > least and self.chance < 0.0005


def differences(values: Floats, model: RowModel) -> list[Difference]:
    """Compare each group's spread in these rows with that of the rest. The noisiest comes first."""
    groups, tested = model.regressors.groups, model.regressors.tested
    if len(groups) < 2:
        return []
    residuals, df = _residuals(values, model)
    is_seen = (df > IN_SPAN * len(values)) & residuals.any(axis=0)
    if not is_seen.any():
        return []
    design = np.vstack([model.regressors.nuisance, tested])[:, is_seen]
    logs = np.log(_own_variances(residuals[:, is_seen], df[is_seen], design))
    squares, df = np.square(residuals).sum(axis=0)[is_seen], df[is_seen] / len(residuals)
    members = np.array(list(groups.values()))[:, is_seen]
    sizes, weight = members.sum(axis=1), model.regressors.shares[is_seen]
    means = members @ logs / np.maximum(sizes, 1)
    # The residuals of a small group nearly mirror each other, and so vary less than they would.
    freedom = np.sum((sizes - 1) * (1 - 1 / np.maximum(sizes - 1, 1) ** 2))
    scatter = max(np.square(logs - means @ members).sum() / freedom, IN_SPAN**2)
    found = []
    for name, own in zip(groups, members, strict=True):
        change = logs[own].mean() - logs[~own].mean()
        ratio = np.sqrt(squares[own].sum() / df[own].sum() * df[~own].sum() / squares[~own].sum())
        if change * np.log(ratio) > 0:
            t = change / np.sqrt(scatter * (1 / df[own].sum() + 1 / df[~own].sum()))
            chance = two_sided(t, freedom) * (len(groups) if len(groups) > 2 else 1)
            noisier = own if change > 0 else ~own
            influence = weight[noisier].sum() / (df[noisier].sum() / df.sum())
            found.append(Difference(name, float(ratio), float(influence), float(chance)))
    return sorted(found, key=lambda each: -each.ratio)


def _own_variances(residuals: Floats, df: Floats, design: Floats) -> Floats:
    """Return the part of each sample's variance that the other samples do not predict.

    Real samples differ much in how far they lie along the table's main patterns, which hides a
    difference between groups. They differ far less in the rest.
    """
    rows, size = residuals.shape
    variances: Floats = np.square(residuals).sum(axis=0) / df
    if size <= _MOST_REGRESSED:
        fitted = np.linalg.pinv(design, IN_SPAN) @ design
        free = np.eye(size) - fitted
        scaled = residuals * np.sqrt(free.diagonal() / df) @ free
        products = scaled.T @ scaled
        products *= free.trace() / products.trace()
        ridge = _LEAST_RIDGE + size / rows
        precision = np.linalg.inv(products + ridge * free + fitted) - fitted
        variances = free.diagonal() / precision.diagonal()
    return variances


def weighted(table: Samples, model: RowModel) -> RowModel:
    """Return the model with each group's variance, so that their weighted residuals are alike."""
    members = np.array(list(model.regressors.groups.values()), np.float64)
    table, variances = table.among(spread_over(table.shape[0], _ROWS_FOR_WEIGHTS)), members.sum(0)
    for _ in range(_ROUNDS):
        model = replace(model, by_group=variances)
        parts = table.block_by_block(lambda block: _shares(block, model), model.arrays(table))  # noqa: B023
        squares, df = np.sum(parts, axis=0) @ members.T
        # A group with no residuals is taken to be like the others.
        ratios = np.where(
            (df > IN_SPAN * df.sum()) & (squares > 0), squares / df, squares.sum() / df.sum()
        )
        variances = variances * (ratios @ members)
        variances /= variances.mean()
        if np.ptp(np.log(ratios)) < 0.01:
            break
    return replace(model, by_group=variances)


def _shares(values: Floats, model: RowModel) -> Floats:
    residuals, df = _residuals(values, model)
    return np.array([np.square(residuals).sum(axis=0), df])


def _residuals(values: Floats, model: RowModel) -> tuple[Floats, Floats]:
    """Return the scaled residuals, and each sample's degrees of freedom, summed over the rows.

    A row is scaled by its variance before the contrast is fitted. If the samples are alike, each
    then has the same share on average, whatever the shape of the errors.
    """
    rows = model.on(values)
    residuals, df = rows.residuals()
    is_used = np.isfinite(rows.variance)
    scaled = residuals[is_used] / np.sqrt(rows.variance[is_used, None])
    return scaled, np.broadcast_to(df, residuals.shape)[is_used].sum(axis=0)
