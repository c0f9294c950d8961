"""Numbers, settings and a user's values as text, the same on every run."""

import math
import re
import reprlib
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

_MOST_LISTED = 10


class _Brief(reprlib.Repr):
    def repr1(self, x: object, level: int) -> str:
        """Write numpy's scalars as Python's own, also inside a list."""
        if isinstance(x, np.number):
            return str(x)
        if type(x).__name__ == "DataFrame":  # Its own repr, cut short, is unreadable.
            return "a table"
        return super().repr1(x.item() if isinstance(x, np.str_ | np.bool_) else x, level)


_brief = _Brief()
_brief.maxstring = _brief.maxother = 60


def show(value: object) -> str:
    """Quote a user's value in a message, briefly."""
    return _brief.repr(value)


def listed(values: Iterable[object]) -> str:
    """Quote the first few distinct values, and count the rest."""
    distinct = list(dict.fromkeys(map(show, values)))
    more = len(distinct) - _MOST_LISTED
    return ", ".join(distinct[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def show_position(flat_position: int, shape: tuple[int, ...]) -> str:
    """Say where a value stands, as the user would index it."""
    if not shape:
        return ""
    index = tuple(map(int, np.unravel_index(flat_position, shape)))
    return f" at position {index[0] if len(index) == 1 else index}"


def counted(count: int, one: str, many: str) -> str:
    """Put a count before the singular or the plural."""
    return f"{count:,} {one if count == 1 else many}"


def show_number(value: float) -> str:
    """Write a γ or a threshold in full, as it would be typed."""
    return repr(float(value)).removesuffix(".0").replace("e-0", "e-")


def show_percent(share: float) -> str:
    """Write a confidence level without rounding it up, and without the noise of a subtraction."""
    return f"{(Decimal(f'{share:.15g}') * 100).normalize():f}%"


def describe(setting: object) -> str:
    """Write a setting. A function goes by its name, since its repr holds a memory address."""
    if callable(setting):
        return str(getattr(setting, "__name__", type(setting).__name__))
    return repr(setting)


def show_fdp(share: float) -> str:
    """Write an FDP bound as the explorer does, with digits enough to tell it from none and all."""
    if share in (0, 1):
        return f"{share:.0%}"
    decimals = max(1, math.ceil(-math.log10(100 * min(share, 1 - share))))
    # A tie goes up, as in the browser; Python would round it to even.
    return f"{math.nextafter(share, 1):.{decimals}%}"


def is_or_are(count: int) -> str:
    """Return the verb that goes with a count."""
    return "is" if count == 1 else "are"


def lies_or_lie(count: int) -> str:
    """Return the verb that goes with a count."""
    return "lies" if count == 1 else "lie"


def drawable(text: str) -> str:
    """Put a replacement mark for each character that no font or SVG file can hold."""
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ufffe\uffff]", "\ufffd", text)


def shortened(text: str, most: int) -> str:
    """Cut a text to so many characters, even within a word."""
    return text if len(text) <= most else text[: most - 1] + "…"


def show_large(value: float) -> str:
    """Write a slope to six digits, or in full where that would take an exponent."""
    return f"{value:,.0f}" if 1e5 <= value < 1e15 else f"{value:,.6g}"
