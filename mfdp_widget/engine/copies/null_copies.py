"""Null copies: the p-values that the tests give once the samples are relabelled."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from copy import copy
from fractions import Fraction
from typing import Any, Self

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats, Mask
from mfdp_widget.engine.copies.kappas import Kappa, Kappas, LineFamily

# So many copies, at so many rows, show what copies look like.
EXAMPLES, _EXAMPLE_ROWS = 19, 2000


def spread_over(rows: int, most: int = _EXAMPLE_ROWS) -> slice:
    """Pick some of the rows, evenly."""
    return slice(None, None, -(-rows // most))


class NullCopies(ABC):
    """A source of copies. It never holds them all, so a new c or T goes through them again."""

    count: int
    # By this share, two of its p-values may differ in floating point though they are equal.
    noise = Fraction(0)
    # Whether their smallest p-values are like the data's, which the first step rests on.
    allows_step = True
    # Why there can be no other c or T than the first, if so.
    why_fixed = ""
    # The option by which they were passed, unless they came with the data.
    argument = ""
    # The function that made them, if one of ours did.
    made_by = ""
    # A sentence on whether the guarantee is exact, where that depends on the design.
    exactness = ""
    # The diagnostics that apply only where these copies set the slope.
    faults: tuple[Diagnostic, ...] = ()
    _kept: Mask | None = None

    def __init__(self) -> None:
        self._measured: dict[LineFamily, Kappas] = {}
        # Where stepping down ended, for each family of lines that has been fitted.
        self.settled: dict[LineFamily, tuple[Kappa, Kappas]] = {}

    def kappas(self, cover: LineFamily) -> Kappas:
        """Measure each copy, unless that was done for another confidence."""
        lines = cover._replace(theta=Fraction(0))
        if lines not in self._measured:
            self._measured[lines] = self._measure(lines)
        return self._measured[lines].with_step(cover.theta)

    def among(self, kept: Mask | None) -> Self:
        """Return the same copies, in which only these rows count; with None, all of them."""
        other = copy(self)
        vars(other).update(_kept=kept, _measured={}, settled={})
        return other

    def _counted(self, p: Floats, rows: slice = slice(None)) -> Floats:
        """Blank the values of the rows that do not count, in a copy or in these `rows` of one."""
        return p if self._kept is None else np.where(self._kept[rows], p, np.nan)

    @abstractmethod
    def _measure(self, cover: LineFamily) -> Kappas: ...

    @abstractmethod
    def too_few(self, needed: int, confidence: float) -> tuple[str, str]:
        """Say why there are fewer than `needed`, and how to get more."""

    @property
    def assumption(self) -> str:
        """Completes "which assumes …" in a methods paragraph."""
        return "exchangeable samples"

    @abstractmethod
    def described(self) -> str:
        """Describe how the copies were made, for a methods paragraph."""

    def described_test(self) -> str:
        """Say how the p-values themselves were made, if that is known."""
        return ""

    def citations(self, *, are_used: bool) -> list[str]:
        """Return the references for `described_test` and, if they `are_used`, for `described`."""
        return []

    @abstractmethod
    def examples(self) -> Sequence[Floats]:
        """Return the first `EXAMPLES` copies, at the rows that `spread_over` gives."""

    @abstractmethod
    def choices(self) -> dict[str, Any]:
        """Return what a record needs to notice other copies of the same data, such as the seed."""

    def by_group(self, row: int) -> dict[str, Floats]:
        """Return one hypothesis' measurements in each group, if they are at hand."""
        return {}

    @property
    def unit(self) -> str:
        """What the measurements are."""
        return "value"

    def why_untested(self, row: int) -> str:
        """Say in a word or two why a row has no p-value, if that is known."""
        return ""

    def against(self, row: int) -> tuple[str, dict[str, Floats]] | None:
        """Return the number that is tested, if one is: its name, and its values as `by_group`."""
        return None

    def measurements(self) -> Iterable[Floats]:
        """Yield the measurements behind the copies, if any, for the checksum in a record."""
        return ()
