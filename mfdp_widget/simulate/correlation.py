"""Give independent normal values a block correlation in O(m), without a covariance matrix."""

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats


def block_sizes(m: int, blocks: int) -> Counts:
    """Split m as evenly as it goes: the first blocks get one more, and none is empty."""
    sizes = np.full(min(blocks, m), m // blocks, dtype=np.int64)
    sizes[: m % blocks] += 1
    return sizes


def correlate(noise: Floats, sizes: Counts, within: float, between: float) -> Floats:
    """Return standard normal values with one correlation within blocks and one between them.

    A block's mean is independent of the deviations from it, so the two are scaled apart. Unlike
    adding a common factor, that reaches every negative correlation that is possible.
    """
    means = np.add.reduceat(noise, np.cumsum(sizes) - sizes) / sizes
    factors = means * np.sqrt(sizes)
    own = _own_variance(sizes, within, between)
    centres = np.sqrt(own) * factors
    if between:
        # With this multiple of a shared sum, the centres' covariance is diag(own) + between.
        root = np.sqrt(max(_room(own, between), 0))
        centres += between / (1 + root) * np.sum(factors / np.sqrt(own))
    deviations = noise - np.repeat(means, sizes)
    correlated: Floats = np.sqrt(1 - within) * deviations + np.repeat(centres, sizes)
    return correlated


def lowest_within(sizes: Counts) -> float:
    """Return the lowest correlation that all the pairs in the largest block can share."""
    return -1 / max(int(sizes[0]) - 1, 1)


def lowest_between(sizes: Counts, within: float) -> float:
    """Return the lowest correlation between blocks that is possible, for `within` ≥ 0."""
    impossible, possible = -1.0, 0.0
    if _room(_own_variance(sizes, within, impossible), impossible) >= 0:
        return impossible
    while impossible < (middle := (impossible + possible) / 2) < possible:
        if _room(_own_variance(sizes, within, middle), middle) >= 0:
            possible = middle
        else:
            impossible = middle
    return possible


def _own_variance(sizes: Counts, within: float, between: float) -> Floats:
    """Return the variance of each block's mean, less its covariance with any other."""
    return np.maximum((1 + (sizes - 1) * within) / sizes - between, 0)


def _room(own: Floats, between: float) -> float:
    """Return a number that is negative if no such covariance matrix exists."""
    return 1 + between * float(np.sum(1 / own))
