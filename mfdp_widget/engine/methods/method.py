"""A method is a way to set the envelope's slope, with its name, assumption and citation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from mfdp_widget.engine.arrays import Counts, Curve, Floats
from mfdp_widget.engine.line import Line
from mfdp_widget.engine.numerics.decimals import as_fraction
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.engine.weights import Weight


class MethodSettings(NamedTuple):
    """The settings that a method needs to set its slope. None means the default."""

    confidence: Fraction
    c: float | None = None
    shape: Curve | None = None
    weight: Weight | None = None
    tested: int | None = None


class Construction(NamedTuple):
    """How a method got its slope, as words and as counts for the Diagnostics tab to draw."""

    summary: str
    explanation: str
    count_name: str = ""
    # The count rises by one at each of these thresholds, which are in order.
    count_rises: Floats | None = None
    # Some null copies: each one's count at the thresholds, and whether the line covers it.
    copy_thresholds: Sequence[float] = ()
    copies: Sequence[tuple[Counts, bool]] = ()


@dataclass(frozen=True, kw_only=True)
class Method:
    """All that the rest of the package knows of a method.

    Attributes
    ----------
    key : str
        Its name in settings, code and records.
    name, idea : str
        What a legend calls it, and what it is in two or three words.
    title, assumption : str
        They complete "We bounded the FDP using …" and "which assumes …".
    remark : str
        What else a methods paragraph should say of it.
    citation : str
        The reference that follows a methods paragraph.
    fit, explain : function
        Set the slope, and say how that was done.
    takes : tuple of str
        Which of `c`, `shape`, `weight` and `tested` it has a use for.
    confidences : tuple of float
        The levels at which it is compared with the others, and the only ones that it offers
        unless it has `any_confidence`.
    largest_proved_alpha : float
        Beyond this 1 − confidence, its bounds carry a caveat.
    allows_linked : bool
        Whether its bounds hold for small blocks of nearly identical tests.
    counts_nulls : bool
        Whether it counts the nulls by the large p-values, so that a few missing ones do harm.
    leans_on_largest : bool
        Whether the few p-values nearest 1 set the slope, so that ties among them do harm.
    needs_copies : bool
        Whether null copies set the slope. The large p-values then have no bearing on it.
    proves_direction : bool
        Whether its proof also covers claims of the wrong sign, for independent z or t tests.
    """

    key: str
    name: str
    idea: str
    title: str
    assumption: str
    remark: str = ""
    citation: str
    fit: Callable[[PValues, MethodSettings], Line]
    explain: Callable[[Line], Construction]
    takes: tuple[str, ...] = ()
    confidences: tuple[float, ...] = (0.5,)
    any_confidence: bool = False
    largest_proved_alpha: float = 1
    allows_linked: bool = False
    counts_nulls: bool = False
    leans_on_largest: bool = False
    needs_copies: bool = False
    proves_direction: bool = False


def exact_offset(c: float | None, m: int) -> Fraction:
    """Return c as it was typed, or the default 1/(2m)."""
    default = Fraction(1, 2 * m)
    # 1/(2m) may have no finite decimal. Its float must still mean the same when passed back in.
    return default if c is None or c == float(default) else as_fraction(c)
