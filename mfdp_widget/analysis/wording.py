"""The sentence that states what a target FDP rejects."""

from __future__ import annotations

from decimal import ROUND_CEILING, Context
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from mfdp_widget.analysis.display import show_number as show_number

if TYPE_CHECKING:
    from mfdp_widget.analysis.analysis import Analysis
    from mfdp_widget.analysis.selection import Selection

FILTERED_CAVEAT = (
    "The input looks filtered: its large p-values are missing, "
    "so the bounds are too good to be true."
)
TUNED_CAVEAT = (
    "The settings were tuned after seeing the data, so the 50% confidence no longer holds."
)


class Sentence(NamedTuple):
    """What to do, then what is promised or why there is nothing to promise, and any caveat."""

    headline: str
    detail: str
    caveat: str = ""


class Wording:
    """Puts the rejections of one analysis into words."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis

    @property
    def caveat(self) -> str:
        """What must stand beside every bound of this analysis, wherever it is shown; often ""."""
        return self._analysis._caveat

    def sentence(self, rejected: Selection) -> Sentence:
        """State the result of `Analysis.reject`."""
        m = self._analysis.m
        if not rejected.size:
            return Sentence(f"Nothing can be rejected: 0 of {m:,}.", self._why_nothing, self.caveat)
        detail = f"With 50% confidence, {_how_many(rejected)}."
        return Sentence(f"Reject {rejected.size:,} of {m:,}.", detail, self.caveat)

    @cached_property
    def _why_nothing(self) -> str:
        analysis = self._analysis
        s2 = analysis.t_range[1]
        candidates = analysis.rejections(s2)
        if not candidates:
            return f"No p-value is as small as {show_number(s2)}, the largest threshold covered."

        gamma = _round_up(analysis._envelope.smallest_adjusted())
        if gamma < 1:
            rejected = analysis.reject(gamma)
            return (
                f"A target of γ = {show_number(gamma)} would reject {rejected.size:,}; "
                f"with 50% confidence, {_how_many(rejected)}."
            )

        small = "the one p-value" if candidates == 1 else f"all {candidates:,} p-values"
        reason = f"No target below 1 would help: {small} up to {show_number(s2)} could be chance."
        ones = analysis._census.count_from(1)
        if ones:
            reason += (
                " The method judges chance by the p-values near 1, and here "
                f"{ones:,} {'is' if ones == 1 else 'are'} exactly 1."
            )
        return reason


def _how_many(selection: Selection) -> str:
    false = selection.false_positives
    if not false:
        return "it is a true discovery" if selection.size == 1 else "none of them is false"
    of_them = " of them" if selection.size > 1 else ""
    return f"at most {false:,}{of_them} {'is' if false == 1 else 'are'} false"


def _round_up(gamma: float) -> float:
    """Shorten a γ without passing below it, or up to 1, where the target would mean nothing."""
    for digits in range(2, 17):
        rounded = float(Context(prec=digits, rounding=ROUND_CEILING).create_decimal(repr(gamma)))
        if rounded < 1:
            return rounded
    return gamma
