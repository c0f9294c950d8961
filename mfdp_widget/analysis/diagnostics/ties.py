"""What ties among the p-values show: linked tests, adjusted values, or a crowd at the top."""

import math

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.bulk_digits import grid_step
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.inputs.annotations.adjusted_column import is_adjusted_elsewhere, twin_column
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.text import is_or_are, lies_or_lie, show

# So many of the small p-values are searched for identical tests. The largest are mostly null.
_LOOKED_AT = 3000
# This many distinct values, and this share of the smaller half, must occur more than once.
_FEWEST_TIED, _TIED = 10, 0.15
# A discrete test gives more than this share of its nulls a p-value of 1.
_MOST_ONES = 0.002
# Of two neighbouring gaps between continuous values, one is this many times the other in three
# times this share of cases. On a grid that is so full that nearly all values tie, gaps are even.
_UNEVEN, _UNEVEN_IF_FULL, _NEARLY_ALL = (20, 0.03), (3.5, 0.15), 0.9
# Values that are equal on paper can differ by this share.
_NOISE = 1e-9
# Continuous values are all distinct. Below this share, the ties have a cause.
_DISTINCT = 0.8
# Independent uniform nulls make the mirror steeper than 4.8 m once in 1,000 data sets.
_STEEP = 5
# Nulls that lean towards 1 fill the top this much too full, and put this share above ½.
_TOO_FULL, _MOST_ABOVE_HALF = 1.5, 0.53
# Rounding harms the mirror from so many tests to a step: at 0; at 1; at 1 if no value is 1.
_AT_ZERO, _AT_ONE, _IF_CUT_OFF = 0.05, 2, 0.3
# Shorter lists are often typed by hand, and their few digits say little.
_FEWEST_ROUNDED = 50


def identical_tests(p_values: PValues) -> str:
    """Say so if the small p-values have ties that no grid and no discrete test explains."""
    small = p_values.small[-_LOOKED_AT:]
    if np.count_nonzero(small[1:] == small[:-1]) < _FEWEST_TIED:
        return ""
    counts = _distinct(small)[1]
    tied = counts > 1
    if tied.sum() < _FEWEST_TIED or tied[: tied.size // 2].mean() < _TIED:
        return ""
    # The values of a discrete test tie more and more as they grow. Those of twin rows do not.
    third = tied.size // 3
    if 2 * (counts[:third] - 1).sum() < (counts[-third:] - 1).sum() or not _look_continuous(small):
        return ""
    if p_values.count_from(1) > _MOST_ONES * p_values.m:
        return ""
    return (
        f"Of {small.size:,} small p-values, {counts[tied].sum():,} are identical to another, as "
        "with linked variants or repeated rows."
    )


def block_size(p_values: PValues) -> float:
    """Return the mean size of a block of identical values, among the largest p-values."""
    return float(p_values.largest[1].mean())


def already_adjusted(p_values: PValues, rows: Dataset) -> str:
    """Say so if the values, or the table that they came in, show that they are adjusted."""
    if rows.clues.adjusted_by:
        return f"The p-values of a {rows.clues.adjusted_by} are adjusted; raw ones would find more."
    counts = p_values.largest[1]
    # Without ties, it is the other column that was never adjusted.
    if counts.size >= _DISTINCT * counts.sum():
        return ""
    if twin := twin_column(rows.given_p, rows.table):
        return f"The p-values equal the adjusted ones in {show(twin)}; raw ones would find more."
    # Rank tests on sparse counts pile up too. A table that adjusts its p-values shows them raw.
    if not _are_piled_up(p_values) or is_adjusted_elsewhere(rows.table):
        return ""
    return "The p-values tie and pile up at the top, as adjusted ones do; raw ones would find more."


def crowded_top(p_values: PValues, c: float | None = None) -> str:
    """Say so if p-values near 1, or their rounding, spoil the mirror with this c."""
    m, (values, counts), shift = p_values.m, p_values.largest, p_values.tails.reflection.shift
    ones = int(counts[-1]) * (values[-1] == 1)
    # A small c is often steep on sound data, though never on account of exact ones.
    c = 1 / (2 * m) if c is None else min(max(c, 0 if ones else 1 / (2 * m)), 1)
    widths = np.append(1 + shift - values[::-1], p_values.reach / 4)
    crowds = np.append(counts[::-1].cumsum(), p_values.count_from(1 + shift - widths[-1]))
    excess = np.where(widths <= 0.1, crowds - _STEEP * m * (widths + c), 0)
    if excess[0] > 0 and ones:
        return f"{ones:,} of the {m:,} p-values {is_or_are(ones)} exactly 1."
    if excess.max() > 0:
        width, crowd = widths[at := int((excess > 0).argmax())], int(crowds[at])
        return (
            f"{crowd:,} of the {m:,} p-values {lies_or_lie(crowd)} within {width:.2g} of 1, far "
            "more than chance would put there."
        )
    # The cheap count comes first, so that sound input needs no further pass.
    if crowds[-1] > _TOO_FULL * m * widths[-1]:
        upper_half = p_values.count_from(0.5 + shift)
        if upper_half > max(_MOST_ABOVE_HALF * m, m / 2 + 2 * math.sqrt(m)):
            return f"{upper_half / m:.0%} of the p-values are ½ or more, as with one-sided tests."
    # Rounding that does harm leaves ties. Values that were laid out evenly have none.
    small = p_values.small[-_LOOKED_AT:]
    has_ties = counts.max() > 1 or (small[1:] == small[:-1]).any() or p_values.count_up_to(0) > 1
    if m < _FEWEST_ROUNDED or shift or not has_ties:
        return ""
    if digits := p_values.digits:
        is_coarse = m * digits.last_step >= (_AT_ONE if ones else _IF_CUT_OFF)
        if is_coarse or m * digits.step >= _AT_ZERO:
            return f"The p-values are given in {digits}, which is coarse for {m:,} tests."
    if m * (step := grid_step(p_values.small)) >= _AT_ZERO:
        return f"The p-values come in steps of {step:.2g}, which is coarse for {m:,} tests."
    return ""


def _are_piled_up(p_values: PValues) -> bool:
    """Step-up adjustment leaves long runs of ties, on no grid, that grow denser towards the top."""
    values, counts = p_values.largest
    ones = int(counts[-1]) * (values[-1] == 1)
    values, counts = (values[:-1], counts[:-1]) if ones else (values, counts)
    # Discrete tests have ties too, but many more ones.
    if values.size >= _DISTINCT * counts.sum() or ones > 10 * _MOST_ONES * p_values.m:
        return False
    if values[-1] <= 0.5 or not _look_continuous(values.repeat(counts.clip(max=2))):
        return False
    top, upper_half = p_values.count_from_each([0.9 * values[-1], 0.5 * values[-1]]) - ones
    # An even spread puts a fifth of the upper half in the top tenth. Ties make that vary more.
    even = upper_half / 5
    spread = math.sqrt(0.8 * even * min(counts.mean(), 3))
    return bool(top >= max(_FEWEST_TIED, 1.12 * even, even + 3 * spread))


def _look_continuous(ordered: Floats) -> bool:
    """Return whether some values lie closer together than they could on a grid."""
    distinct, counts = _distinct(ordered)
    gaps = np.diff(distinct)
    factor, share = _UNEVEN_IF_FULL if (counts > 1).mean() > _NEARLY_ALL else _UNEVEN
    is_uneven = (gaps[1:] > factor * gaps[:-1]) | (gaps[:-1] > factor * gaps[1:])
    return bool(is_uneven.sum() >= max(2, share * is_uneven.size))


def _distinct(ordered: Floats) -> tuple[Floats, Counts]:
    starts = np.flatnonzero(np.diff(ordered, prepend=-1) > _NOISE * ordered)
    return ordered[starts], np.diff(starts, append=ordered.size)
