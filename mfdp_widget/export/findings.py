"""What an explorer states at one moment. Every export is made from this."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from mfdp_widget.analysis.display import show_number
from mfdp_widget.analysis.wording import Wording

if TYPE_CHECKING:
    from mfdp_widget.analysis.analysis import Analysis
    from mfdp_widget.analysis.selection import Selection


@dataclass(frozen=True)
class Findings:
    """An analysis, with the choices that were made after looking at it."""

    analysis: Analysis
    gamma: float
    thresholds: tuple[float, ...] = ()
    selected: Selection | None = None
    # The distinct ids of `selected`, in the order in which they were chosen.
    chosen: Sequence[Any] = ()

    @property
    def rejected(self) -> Selection:
        """What γ rejects."""
        return self.analysis.reject(self.gamma)

    @property
    def caveat(self) -> str:
        """Why the 50% does not hold, or nothing. It goes wherever a result goes."""
        return Wording(self.analysis).caveat

    @property
    def coverage(self) -> str:
        """Which rows are at hand, if not all are."""
        if not self.analysis._partial:
            return ""
        s2 = show_number(self.analysis.t_range[1])
        return f"Only the rows with p <= {s2} are listed, of {self.analysis.m:,} p-values."

    def statements(self) -> list[tuple[str, Selection]]:
        """Return the rows of the table of statements, each with its name."""
        rows = [(f"γ = {show_number(self.gamma)}", self.rejected)]
        rows += [(f"p ≤ {show_number(t)}", self.analysis.at(t)) for t in self.thresholds]
        return rows if self.selected is None else [*rows, ("selection", self.selected)]


def show_fdp(share: float) -> str:
    """Write an FDP bound as the explorer does, with digits enough to tell it from none and all."""
    if share in (0, 1):
        return f"{share:.0%}"
    decimals = max(1, math.ceil(-math.log10(100 * min(share, 1 - share))))
    # A tie goes up, as in the browser; Python would round it to even.
    return f"{math.nextafter(share, 1):.{decimals}%}"
