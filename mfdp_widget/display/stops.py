"""The round values at which a dragged marker stops."""

import math
from decimal import Decimal

import numpy as np

from mfdp_widget.engine.arrays import Floats

# Finer where the usual targets are.
GAMMA_STOPS = tuple(
    thousandths / 1000 for thousandths in (*range(20), *range(20, 200, 5), *range(200, 1001, 10))
)


def threshold_stops(t_range: tuple[float, float], edge: float) -> Floats:
    """Return round thresholds that lie close together on both the log and the linear axis."""
    s1, s2 = t_range
    # Built from text, so that each is the float that typing it would give.
    two_digits = [
        f"{digits}e{exponent - 1}"
        for exponent in range(_exponent(edge), _exponent(s2) + 1)
        for digits in range(10, 100)
    ]
    spacing = _exponent(s2 - s1) - 2
    first, last = (int(Decimal(repr(end)).scaleb(-spacing)) for end in t_range)
    evenly_spaced = [f"{multiple}e{spacing}" for multiple in range(first, last + 1)]

    stops = np.array([*map(float, two_digits + evenly_spaced), s1, s2])
    return np.unique(stops[(stops >= s1) & (stops <= s2)])


def default_threshold(t_range: tuple[float, float]) -> float:
    """Return a round threshold well inside T: 0.001 for the default range."""
    s1, s2 = t_range
    candidates = (
        float(f"1e{_exponent(s2) - 2}"),
        *(float(f"{math.sqrt(s1) * math.sqrt(s2):.{digits}g}") for digits in range(1, 17)),
    )
    return next((t for t in candidates if s1 < t < s2), s2)


def _exponent(value: float) -> int:
    return Decimal(repr(value)).adjusted()
