"""Cleveland's robust locally linear smoother (1979), with the settings that voom gives it."""

import numpy as np

from mfdp_widget.engine.arrays import Floats

_SPAN, _ROBUST_ROUNDS = 0.5, 3
# The curve is fitted at points this share of the range apart, and is straight between them.
_SPACING = 0.01


def lowess(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the corners of the curve."""
    order = x.argsort()
    x, y = x[order], y[order]
    corners, near = [x[0]], min(max(int(_SPAN * x.size + 1e-7), 2), x.size)
    while corners[-1] < x[-1]:
        beyond, within = x.searchsorted([corners[-1], corners[-1] + _SPACING * np.ptp(x)], "right")
        corners.append(x[max(beyond, within - 1)])
    # Each corner's window has the points that are nearest to it.
    starts = (x[:-near] + x[near:]).searchsorted(2 * np.array(corners))

    trust = np.ones(x.size)
    for _ in range(_ROBUST_ROUNDS + 1):
        windows = (slice(start, start + near) for start in starts)
        heights = np.array(
            [_at(c, x[w], y[w], trust[w], np.ptp(x)) for c, w in zip(corners, windows, strict=True)]
        )
        errors = np.abs(y - np.interp(x, corners, heights))
        if (limit := 6 * np.median(errors)) <= 1e-7 * errors.mean():
            break
        trust = _tapered(errors / limit, 2)
    return np.array(corners), heights


def _tapered(distance: Floats, power: int) -> Floats:
    weights = 1 - distance * distance * (distance if power == 3 else 1)
    weights *= weights * (weights if power == 3 else 1)
    return np.where(distance <= 0.001, 1, np.where(distance <= 0.999, weights, 0))


def _at(corner: float, x: Floats, y: Floats, trust: Floats, whole_range: float) -> float:
    """Return the height at a corner of the weighted line through its window."""
    distance = np.abs(x - corner)
    weights = _tapered(distance / (distance.max() or 1), 3) * trust
    if not weights.any():
        return float(y[distance.argmin()])
    weights /= weights.sum()
    moved = x - weights @ x
    spread = weights @ np.square(moved)
    slope = (weights * moved) @ y / spread if spread > (0.001 * whole_range) ** 2 else 0
    return float(weights @ y + slope * (corner - weights @ x))
