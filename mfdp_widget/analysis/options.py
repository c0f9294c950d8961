"""Checks of the options that users pass. Each returns the value as the package uses it."""

import json
import math
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from mfdp_widget.analysis.user_functions import Monotone
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Curve, Floats
from mfdp_widget.engine.methods import METHODS, RESAMPLING
from mfdp_widget.engine.methods.method import Method, MethodSettings
from mfdp_widget.engine.numerics.decimals import as_fraction
from mfdp_widget.engine.weights import Weight
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.values.numbers import as_floats, as_number
from mfdp_widget.text import show, show_percent

# Beyond this, floats cannot tell the points of the grid from the values between them.
_MOST_PERMUTATIONS = 10**12
_MOST_TESTS = 10**12
# What is refused, by its code, and when `allow` is the way past that.
REFUSED = {
    "filtered": "If you know that the table is whole",
    "zeros": "If you know that they are real",
    "several_terms": "If you mean to test all the rows",
    "truncated": "If you know that it is whole",
    "repeated_names": "If it does not matter which is which",
    "unlike_copies": "If you know that they were made just as the data was",
}
# These are refused by `resample` and `linear_model`, so an analysis only repeats them.
REFUSED_SAMPLES = {
    "raw_counts": "If they are no counts",
    "not_counts": "If they are counts",
    "intensities": "If you mean to test them as they are",
    "other_scale": "If all the columns are samples",
    "repeated_samples": "If you know that they are independent",
    "related_samples": "If you know that they are independent",
    "unequal_spread": "To go on all the same",
    "skewed": "To go on all the same",
    "transposed": "If the columns are the samples",
    "number_as_label": "To go on all the same",
    "levels_alike": "If they are different",
}
_WEIGHTS: dict[str, Curve] = {"1": np.ones_like, "x": np.positive, "x^2": np.square}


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
    ends: Any = t_range
    if type(ends) is not tuple or not {int, float}.issuperset(map(type, ends)):
        array = as_floats(t_range, "The ends of t_range")
        ends = array if array.ndim == 1 else ()
    if len(ends) != 2 or not 0 <= ends[0] < ends[1] <= 1:
        raise InputError(
            f"t_range must be two numbers (s1, s2) with 0 ≤ s1 < s2 ≤ 1, not {show(t_range)}."
        )
    return abs(float(ends[0])), float(ends[1])


def check_switch(value: object, name: str) -> bool:
    """Return True or False; the text "False" must not pass for true."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {show(value)}.")
    return bool(value)


def check_permutations(permutations: object) -> int | None:
    """Return the number of permutations, or None for p-values that lie on no such grid."""
    if permutations is None:
        return None
    number = as_number(permutations)
    if number is None or not 1 <= number <= _MOST_PERMUTATIONS or not number.is_integer():
        raise InputError(
            "permutations must be a whole number from 1 to 10¹², such as 999, or None, "
            f"not {show(permutations)}."
        )
    return int(number)


def check_shape(shape: object, t_range: tuple[float, float]) -> Curve | None:
    """Return the envelope's shape as a function of arrays, or None for the linear one."""
    if shape is None:
        return None
    if not callable(shape):
        raise InputError(
            f"shape must be a function of the threshold, such as numpy.sqrt, not {show(shape)}."
        )
    return Monotone(shape, "shape", t_range)


def check_weight(weight: object) -> Weight | None:
    """Return the weight ψ, or None to count each p-value once."""
    if weight is None:
        return None
    if isinstance(weight, str) and weight in _WEIGHTS:
        return Weight(_WEIGHTS[weight])
    if not callable(weight):
        raise InputError(
            'weight must be "1", "x", "x^2" or a function of the distance x from ½, '
            f"not {show(weight)}."
        )
    psi = Monotone(weight, "weight", (0, 0.5))
    if not psi(np.array([0.5]))[0]:
        raise InputError("weight is 0 everywhere, so no p-value would count.")
    return Weight(psi)


def check_allow(allow: Any) -> tuple[str, ...]:
    """Return the codes of the refusals to go past."""
    is_one = isinstance(allow, str) or not isinstance(allow, Iterable)
    codes = () if allow is None else [allow] if is_one else allow
    return tuple(sorted({check_choice(code, "allow", REFUSED | REFUSED_SAMPLES) for code in codes}))


def refuse(
    found: Iterable[Diagnostic], allow: tuple[str, ...], among: Mapping[str, str] = REFUSED
) -> None:
    """Raise for the first warning that is `among` the refusals, and that is not allowed."""
    for each in found:
        if each.level == "warning" and each.code in among and each.code not in allow:
            codes = json.dumps([*allow, each.code] if allow else each.code)
            raise InputError(f"{each.message} {among[each.code]}, pass allow={codes}.")


def check_confidence(confidence: object) -> Fraction:
    """Return the confidence as it was typed."""
    number = _check_level(confidence, "confidence", "0.95 for 95%")
    return Fraction(1, 2) if number == 0.5 else as_fraction(number)


def check_tested(tested: object) -> int | None:
    """Return the number of tests that were run, or None if the data has them all."""
    if tested is None:
        return None
    number = check_whole(tested, "tested, the number of tests that were run,", least=1)
    if number > _MOST_TESTS:
        raise InputError(f"tested can be at most 10¹², not {show(tested)}.")
    return number


def check_offered(method: Method, options: MethodSettings, *, has_strata: bool = False) -> None:
    """Refuse a setting that the method would ignore, or a confidence that it cannot give.

    For samples in strata, no method but resampling is advised.
    """
    sound = [RESAMPLING] if has_strata else list(METHODS.values())
    for name in ("c", "shape", "weight", "tested"):
        if getattr(options, name) is not None and name not in method.takes:
            why = ": it needs the large p-values themselves" if name == "tested" else ""
            able = _as_arguments(each for each in sound if name in each.takes)
            advice = f"For {name}=, pass {able}." if able else "Leave it out."
            raise InputError(f'The method "{method.key}" takes no {name}{why}. {advice}')
    if not method.any_confidence and float(options.confidence) not in method.confidences:
        offered = " or ".join(map(show_percent, method.confidences))
        able = _as_arguments(each for each in sound if each.any_confidence)
        raise InputError(
            f'The method "{method.key}" gives {offered} confidence, and no other. '
            f"For {show_percent(float(options.confidence))}, pass {able}. Resampling needs "
            "the samples, through resample() or linear_model(), or your own null copies, as null=."
        )


def _as_arguments(methods: Iterable[Method]) -> str:
    return " or ".join(f'method="{each.key}"' for each in methods)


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


def check_alpha(alpha: object) -> float:
    """Return the error level as a float strictly between 0 and 1."""
    return _check_level(alpha, "alpha", "0.05 for 95% confidence")


def _check_level(value: object, name: str, example: str) -> float:
    number = as_number(value)
    if number is None or not 0 < number < 1:
        raise InputError(
            f"{name} must be a number above 0 and below 1 ({example}), not {show(value)}."
        )
    return number


def check_proportion(value: object, name: str) -> float:
    """Return a float in [0, 1]."""
    number = as_number(value)
    if number is None or not 0 <= number <= 1:
        raise InputError(f"{name} must be one number from 0 to 1, not {show(value)}.")
    return number


def check_whole(value: object, name: str, *, least: int) -> int:
    """Return a whole number of at least `least`; 1e4 will do."""
    number = as_number(value)
    if number is None or not (number.is_integer() and number >= least):
        raise InputError(f"{name} must be a whole number of at least {least}, not {show(value)}.")
    # A long seed would lose digits as a float.
    return int(value) if isinstance(value, Integral) else int(number)


def check_choice(value: object, name: str, choices: Collection[str]) -> str:
    """Return one of the names that an option allows."""
    if not isinstance(value, str) or value not in choices:
        *others, last = (f'"{choice}"' for choice in choices)
        raise InputError(f"{name} must be {', '.join(others)} or {last}, not {show(value)}.")
    return str(value)
