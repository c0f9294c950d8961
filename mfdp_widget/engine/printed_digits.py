"""How many digits the p-values were printed with, and how much larger each may truly be."""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Floats, Mask

# Rounding to more than these does no harm that could be measured.
_MOST_SIGNIFICANT, _MOST_DECIMALS = 4, 8
# As a count of nulls that rounding turns to 0, or as a share of the slope.
_HARMFUL = Fraction(1, 20)
_BLOCK = 1 << 15
# From here up, the power of ten that makes four digits whole is exact as a float.
_SCALES_EXACTLY = 1e-18
_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(23)])


class Digits(NamedTuple):
    """The significant digits and the decimals of the values. The default means not rounded.

    Powers of ten have no significant digit.
    """

    significant: int = _MOST_SIGNIFICANT + 1
    decimals: int = _MOST_DECIMALS + 1
    # Whether the further digits may have been dropped, which loses twice as much as rounding does.
    are_cut_off: bool = False
    # What a 0 may stand for, where it lies on a coarser grid than the decimals show.
    first_step: float = 0

    @staticmethod
    def of(significant: int, decimals: int) -> "Digits":
        """Take so many digits that they do no harm as no rounding."""
        return Digits(min(significant, _MOST_SIGNIFICANT + 1), min(decimals, _MOST_DECIMALS + 1))

    def allowance(self) -> tuple[Fraction, Fraction]:
        """Return (r, s): a value printed as t is truly at most r·t + s."""
        k, d, lost = self.significant, self.decimals, 10 if self.are_cut_off else 5
        s = Fraction(lost, 10 ** (d + 1)) if d <= _MOST_DECIMALS else Fraction(0)
        return (
            Fraction(10**k + lost, 10**k) if k <= _MOST_SIGNIFICANT else Fraction(1),
            max(s, Fraction(repr(self.first_step))),
        )

    @property
    def step(self) -> float:
        """How far apart the printed values next to 0 are; 0 if that is too little to matter."""
        return self.first_step or (10.0**-self.decimals if self.decimals <= _MOST_DECIMALS else 0)

    @property
    def last_step(self) -> float:
        """How far apart the printed values next to 1 are; 0 if that is too little to matter."""
        if self.significant <= _MOST_SIGNIFICANT:
            return 10.0**-self.significant
        return 10.0**-self.decimals if self.decimals <= _MOST_DECIMALS else 0

    def printed(self, x: float) -> float:
        """Return the least that a value of x, from ½ up, can have been printed as."""
        if not (self.are_cut_off and self.last_step):
            return x
        steps = math.floor(round(x / self.last_step, 6))
        return round(steps * self.last_step, _MOST_DECIMALS) or 0.1

    def matter_for(self, m: int) -> bool:
        """Return whether ignoring this rounding would noticeably lower the confidence."""
        r, s = self.allowance()
        return m * s >= _HARMFUL or r - 1 >= _HARMFUL

    def are_more_than(self, other: "Digits") -> bool:
        """Return whether these values were rounded less than the others, or not at all."""
        return self.significant > other.significant and self.decimals >= other.decimals

    def __str__(self) -> str:
        """As in "3 decimals"; empty if there is no allowance."""
        k, d = self.significant, self.decimals
        if self.first_step:
            return f"steps of {self.first_step:.2g}"
        if k < min(d, _MOST_SIGNIFICANT + 1):
            return f"{k} significant digit{'s' * (k != 1)}" if k else "powers of ten"
        return f"{d} decimal{'s' * (d != 1)}" if d <= _MOST_DECIMALS else ""


def most_of(each: Iterable[Digits]) -> Digits:
    """Return the most digits that any of these parts has."""
    significant, decimals, *_ = zip(*each, strict=True)
    return Digits(max(significant), max(decimals))


def _digits_of_one(p: float) -> Digits:
    """Read the digits off the shortest decimal of a value."""
    _, digits, exponent = Decimal(repr(p).removesuffix(".0")).as_tuple()
    return Digits.of(len(digits), -int(exponent))


def digits_of(p: Floats) -> Digits:
    """Return the most digits that any of these values has. Some may be missing."""
    significant, decimals = 1, 0
    for start in range(0, p.size, _BLOCK):
        block = p[start : start + _BLOCK]
        decimals = _fewest(block, decimals, _MOST_DECIMALS, _have_decimals)
        if significant < decimals:  # A p-value has no more digits than decimals.
            significant = _fewest(block, significant, _MOST_SIGNIFICANT, _have_significant)
        if Digits(significant, decimals) == Digits():
            break
    return Digits(significant, decimals)


def _fewest(p: Floats, count: int, most: int, suffice: Callable[[Floats, int], bool]) -> int:
    while count <= most and not suffice(p, count):
        count += 1
    return count


def _have_decimals(p: Floats, count: int) -> bool:
    return not _have_more_decimals(p, count).any()


def _have_more_decimals(p: Floats, count: int) -> Mask:
    rounded = p.round(count)
    return (rounded < p) | (rounded > p)  # Unlike !=, this is false for NaN.


def _have_significant(p: Floats, count: int) -> bool:
    p = p.compress(_have_more_decimals(p, count))
    tiny, p = p[p < _SCALES_EXACTLY], p[p >= _SCALES_EXACTLY]
    scale = _POWERS_OF_TEN[count - 1 - np.floor(np.log10(p)).astype(np.intp)]
    fit = (np.rint(p * scale) / scale == p).all()
    return bool(fit and all(_digits_of_one(x).significant <= count for x in set(tiny.tolist())))
