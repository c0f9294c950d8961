"""Check that numbers are p-values, and say what they may be if they are not."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.errors import InputError
from mfdp_widget.text import counted, show_position

ROUNDING = 5e-7  # Four steps of single precision: up to this much above 1 is taken as 1.
_LOG_SHARE = 0.02  # Of -log10 values, a tenth or more exceed 1. A stray typo is far rarer.
_FEW = 10

Locator = Callable[[int], str]
"""Words where the value at a flat position stands, such as " in line 7"."""


class AllMissingError(InputError):
    """No row has a p-value."""


@dataclass(frozen=True)
class Faults:
    """What is wrong with a run of values. Those of successive chunks merge with `then`."""

    size: int = 0
    present: int = 0
    negative: int = 0
    too_large: int = 0
    near_one: int = 0
    smallest: float = math.inf
    first: tuple[int, float] | None = None  # The position and value of the first one refused.

    @classmethod
    def of(cls, chunk: Floats) -> "Faults":
        """Sum up one chunk, read row by row."""
        present = chunk.size - int(np.count_nonzero(np.isnan(chunk)))
        if not present:
            return cls(chunk.size)
        negative, too_large = chunk < 0, chunk > 1 + ROUNDING
        refused = negative | too_large
        position = int(refused.argmax())
        return cls(
            size=chunk.size,
            present=present,
            negative=int(np.count_nonzero(negative)),
            too_large=int(np.count_nonzero(too_large)),
            near_one=int(np.count_nonzero((chunk > 1) & ~too_large)),
            smallest=float(np.fmin.reduce(chunk, axis=None)),
            first=(position, float(chunk.flat[position])) if refused.any() else None,
        )

    def then(self, later: "Faults") -> "Faults":
        """Merge with the summary of the values that follow."""
        shifted = later.first and (self.size + later.first[0], later.first[1])
        return Faults(
            size=self.size + later.size,
            present=self.present + later.present,
            negative=self.negative + later.negative,
            too_large=self.too_large + later.too_large,
            near_one=self.near_one + later.near_one,
            smallest=min(self.smallest, later.smallest),
            first=self.first or shifted,
        )

    def raise_if_any(self, shape: tuple[int, ...], locate: Locator | None = None) -> None:
        """Refuse the values unless they are p-values, at least one of them present."""
        if not self.size:
            raise InputError("There are no p-values: the input is empty.")
        if not self.present:
            where = locate(0) if locate else show_position(0, shape)
            raise AllMissingError(
                f"There are no p-values: every value is missing ({self.size:,} in all), "
                f"starting with nan{where}."
            )
        if self.first:
            position, value = self.first
            where = locate(position) if locate else show_position(position, shape)
            more = self.negative + self.too_large - 1
            others = f", and {more:,} more outside that range" if more else ""
            raise InputError(
                f"p-values lie between 0 and 1, but found {value}{where}{others}."
                f"{self._likely_cause(value)}"
            )

    @property
    def notes(self) -> tuple[Diagnostic, ...]:
        """A note on the values that are taken as 1, if there are any."""
        if not self.near_one:
            return ()
        message = (
            f"{counted(self.near_one, 'p-value is', 'p-values are')} above 1 by no more than a "
            f"rounding error ({ROUNDING:g}), and taken as 1. There is nothing to do."
        )
        return (Diagnostic("taken_as_one", "note", message),)

    def _likely_cause(self, first: float) -> str:
        if self.negative:
            question = " Are these test statistics or correlations, rather than p-values?"
            if self.smallest >= -ROUNDING:
                return f"{question} If it is only rounding error, use numpy.clip(p, 0, 1)."
            if self.negative > self.present / 2 and not self.too_large:
                return f'{question} If they are log10(p), pass scale="log10" to analyze or read.'
            return question
        is_lone = self.too_large == 1 and (first == math.inf or self.present > _FEW)
        if self.too_large >= _LOG_SHARE * self.present and not is_lone:
            return (
                " They look like -log10 values. If so, convert them with 10 ** -values, or pass "
                'scale="-log10" to analyze, explore or read.'
            )
        return ""


def in_unit_interval(
    p: Floats, locate: Locator | None = None
) -> tuple[Floats, tuple[Diagnostic, ...]]:
    """Return `p` itself if it is valid, or a copy in which what rounding put above 1 is 1."""
    if p.size and np.fmin.reduce(p, axis=None) >= 0 and np.fmax.reduce(p, axis=None) <= 1:
        return p, ()
    faults = Faults.of(p)
    faults.raise_if_any(p.shape, locate)
    return np.where(p > 1, 1.0, p), faults.notes
