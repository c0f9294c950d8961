"""Turn logarithms of p-values back into p-values."""

from typing import Literal, cast, get_args

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.values.number_text import Inexact
from mfdp_widget.inputs.values.numbers import BadValueError
from mfdp_widget.inputs.values.validity import ROUNDING, Locator, in_unit_interval
from mfdp_widget.text import show, show_position

Scale = Literal["raw", "-log10", "log10"]

_NEGATIVE_POWERS_OF_TEN = np.array([float(f"1e-{power}") for power in range(325)])


def check_scale(scale: object) -> Scale | None:
    """Return the scale, or None if it is left to the column's name."""
    name = scale.replace("−", "-") if isinstance(scale, str) else None
    if scale is not None and name not in get_args(Scale):
        raise InputError(f'scale must be "-log10", "log10", "raw" or None, not {show(scale)}.')
    return cast("Scale | None", name)


def to_p_values(
    values: Floats, inexact: Inexact, scale: Scale | None, locate: Locator | None = None
) -> tuple[Floats, tuple[Diagnostic, ...], int]:
    """Return checked p-values, with the notes and how many were too small for a float."""
    values, underflows = from_logs(values, scale, locate)
    notes = scale_notes(scale, inexact, underflows)
    p, range_notes = in_unit_interval(values, locate)
    return p, notes + range_notes, inexact.underflows + underflows


def scale_notes(scale: Scale | None, inexact: Inexact, underflows: int) -> tuple[Diagnostic, ...]:
    """Say how the values were read, given what parsing and `from_logs` counted."""
    if scale in (None, "raw"):
        return inexact.notes
    if inexact.bounds and scale == "-log10":
        raise InputError(
            f"A -log10 value such as <{inexact.largest_bound:g} says only that the p-value is "
            "large. The method needs the large p-values too: export their exact values."
        )
    message = f"The values were read as {scale}(p), and converted. If that is wrong, pass scale=."
    converted = Inexact(inexact.bounds, 10.0 ** min(inexact.largest_bound, 0), underflows)
    return Diagnostic("converted", "note", message), *converted.notes


def from_logs(
    values: Floats, scale: Scale | None, locate: Locator | None = None
) -> tuple[Floats, int]:
    """Return p-values, not yet checked, and how many of them were too small for a float."""
    if scale in (None, "raw"):
        return values, 0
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
