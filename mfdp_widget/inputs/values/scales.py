"""Turn logarithms of p-values, and z or t statistics, into p-values."""

from typing import Any

import numpy as np

from mfdp_widget.diagnostic import Diagnostic, repair
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.values.number_text import Inexact
from mfdp_widget.inputs.values.numbers import BadValueError, as_number
from mfdp_widget.inputs.values.validity import ROUNDING, Locator, in_unit_interval
from mfdp_widget.text import show, show_position

Scale = str
"""One of `_OF_P`, "z", or a `Student`."""

_OF_P, SIGNED = ("raw", "-log10", "log10"), ("z", "t")
_NEGATIVE_POWERS_OF_TEN = np.array([float(f"1e-{power}") for power in range(325)])


class Student(str):
    """The scale "t", which carries its degrees of freedom wherever a scale goes."""

    df: float

    def __new__(cls, df: float) -> "Student":
        """Take the degrees of freedom."""
        scale = super().__new__(cls, "t")
        scale.df = float(df)
        return scale

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.df,)


def check_scale(scale: object, df: object = None) -> Scale | None:
    """Return the scale, or None if it is left to the column's name."""
    if isinstance(scale, Student) and df is None:
        return scale
    name = scale.replace("−", "-") if isinstance(scale, str) else None
    if scale is not None and name not in (*_OF_P, *SIGNED):
        raise InputError(
            f'scale must be "-log10", "log10", "raw", "z", "t" or None, not {show(scale)}.'
        )
    if name != "t" and df is not None:
        raise InputError('df= gives the degrees of freedom of scale="t". Pass both, or neither.')
    if name == "t" and not (as_number(df) or 0) > 0:
        raise InputError(
            f"A t statistic needs its degrees of freedom, a number above 0, as df=, not {show(df)}."
        )
    return Student(as_number(df) or 0) if name == "t" else name


def to_p_values(
    values: Floats, inexact: Inexact, scale: Scale | None, locate: Locator | None = None
) -> tuple[Floats, tuple[Diagnostic, ...], int]:
    """Return checked p-values, with the notes and how many were too small for a float."""
    values, underflows = from_scale(values, scale, locate)
    notes = scale_notes(scale, inexact, underflows)
    p, range_notes = in_unit_interval(values, locate)
    return p, notes + range_notes, inexact.underflows + underflows


def scale_notes(scale: Scale | None, inexact: Inexact, underflows: int) -> tuple[Diagnostic, ...]:
    """Say how the values were read, given what parsing and `from_scale` counted."""
    if scale in (None, "raw"):
        return inexact.notes
    if scale in SIGNED:
        if inexact.bounds:
            raise InputError(f"A {scale} such as <{inexact.largest_bound:g} gives no p-value.")
        df = f" with {scale.df:g} degrees of freedom" if isinstance(scale, Student) else ""
        return (repair("converted", f"The p-values are two-sided, from {scale}{df}."),)
    if inexact.bounds and scale == "-log10":
        raise InputError(
            f"A -log10 value such as <{inexact.largest_bound:g} says only that the p-value is "
            "large. The method needs the large p-values too: export their exact values."
        )
    message = f"The values were read as {scale}(p), and converted. If that is wrong, pass scale=."
    converted = Inexact(inexact.bounds, 10.0 ** min(inexact.largest_bound, 0), underflows)
    return Diagnostic("converted", "note", message), *converted.notes


def from_scale(
    values: Floats, scale: Scale | None, locate: Locator | None = None
) -> tuple[Floats, int]:
    """Return p-values, not yet checked, and how many of them were too small for a float."""
    if scale in (None, "raw"):
        return values, 0
    if scale in SIGNED:
        from scipy.special import ndtr, stdtr

        tail = (
            stdtr(scale.df, -np.abs(values)) if isinstance(scale, Student) else ndtr(-abs(values))
        )
        return np.asarray(2 * tail, np.float64), int(np.count_nonzero(tail == 0))
    exponents = np.ravel(-values if scale == "-log10" else values)
    if (wrong := exponents > ROUNDING / np.log(10)).any():
        first, sign = int(wrong.argmax()), "negative" if scale == "-log10" else "positive"
        raise BadValueError(
            f"{scale}(p) is never {sign}, but found {values.flat[first]}",
            locate(first) if locate else show_position(first, values.shape),
            ". Are these signed scores, or on another scale?",
            first,
        )
    with np.errstate(under="ignore"):
        p: Floats = np.power(10.0, exponents)
    # The power can be off in the last digit, and 5 must give the 1e-05 that a threshold is.
    whole = np.flatnonzero(exponents == np.rint(exponents))
    p[whole] = _NEGATIVE_POWERS_OF_TEN[np.minimum(-exponents[whole], 324).astype(np.intp)]
    return p.reshape(values.shape), int(np.count_nonzero((p == 0) & np.isfinite(exponents)))
