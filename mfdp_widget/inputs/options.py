"""Checks of the numbers that steer the method: γ, c, T and thresholds."""

import math

import numpy as np

from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.numbers import as_floats, as_number, show


def check_gamma(gamma: object) -> float:
    """Return the target FDP as a float in [0, 1]."""
    number = as_number(gamma)
    if number is None or not 0 <= number <= 1:
        raise InputError(
            f"gamma, the target FDP, must be a number from 0 to 1 (0.05 for 5%), not {show(gamma)}."
        )
    return number


def check_c(c: object) -> float | None:
    """Return c as a finite float of at least 0, or None for the default."""
    if c is None:
        return None
    number = as_number(c)
    if number is None or not 0 <= number < math.inf:
        raise InputError(f"c must be a finite number of at least 0, or None, not {show(c)}.")
    return number


def check_t_range(t_range: object) -> tuple[float, float]:
    """Return T as two floats with 0 ≤ s1 < s2 ≤ 1."""
    ends = as_floats(t_range, "The ends of t_range")
    if ends.shape != (2,) or not 0 <= ends[0] < ends[1] <= 1:
        raise InputError(
            f"t_range must be two numbers (s1, s2) with 0 ≤ s1 < s2 ≤ 1, not {show(t_range)}."
        )
    return abs(float(ends[0])), float(ends[1])


def check_improved(improved: object) -> bool:
    """Return the choice of envelope; the text "False" must not pass for true."""
    if not isinstance(improved, bool | np.bool_):
        raise InputError(f"improved must be True or False, not {show(improved)}.")
    return bool(improved)


def check_thresholds(t: object, t_range: tuple[float, float]) -> Floats:
    """Return thresholds of any shape, all within T."""
    thresholds = as_floats(t, "Thresholds")
    s1, s2 = t_range
    outside = ~((thresholds >= s1) & (thresholds <= s2))
    if outside.any():
        found = thresholds[outside][0]
        if np.isnan(found):
            raise InputError(f"A threshold cannot be missing, but found {show(t)}.")
        raise InputError(
            f"The threshold {found} is outside t_range = {t_range}. The bounds hold only within "
            "that range, which has to be chosen before looking at the data."
        )
    return thresholds


def check_threshold(t: object, t_range: tuple[float, float]) -> float:
    """Return one threshold within T."""
    number = as_number(t)
    if number is None:
        raise InputError(f"A threshold must be one number, not {show(t)}.")
    return float(check_thresholds(number, t_range))


def check_threshold_list(thresholds: object, t_range: tuple[float, float]) -> list[float]:
    """Return a new list of thresholds within T."""
    checked = check_thresholds(thresholds, t_range)
    if checked.ndim != 1:
        raise InputError(f"thresholds must be a list, such as [0.001], not {show(thresholds)}.")
    return [abs(t) for t in checked.tolist()]
