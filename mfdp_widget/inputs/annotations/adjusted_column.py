"""What a table's own column of Benjamini-Hochberg values says of the tests that were run.

Such a value is at most p·m/rank, and equals that at many rows. So the column tells m, even if
the rows with the larger p-values have since been dropped.
"""

from typing import NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.engine.numerics.sorting import run_ends
from mfdp_widget.engine.printed_digits import Digits, digits_of
from mfdp_widget.inputs.columns.column import SAMPLE_ROWS, Column
from mfdp_widget.inputs.columns.names import is_adjusted, p_name, words
from mfdp_widget.inputs.columns.table import Table

# Twice what printing five digits can do. `Digits` has the allowance for fewer.
_PRINTED_ERROR = 1e-4
_MOST_READ = 3
# So many distinct values must agree on m, and this share of them that the table is whole.
_FEWEST_TOUCHES, _MOST = 2, 0.6
_RISING = 0.95
_USUAL_TARGET = 0.1


class Evidence(NamedTuple):
    """The `column` was worked out for so many `tests`, of which the table has `rows`.

    `at_least` allows for rounding. `others` counts the rows with a p-value and no adjusted one.
    The table `is_cut` if the column shows that it lacks just the rows with the largest p-values.
    """

    column: str
    tests: int
    at_least: int
    rows: int
    others: int
    is_cut: bool

    @property
    def is_complete(self) -> bool:
        """Whether the table has all of those tests."""
        return self.tests == self.rows


def adjusted_columns(table: Table) -> dict[str, Floats]:
    """Return the adjusted columns that, in the first rows, rise with the p-values."""
    if (p := table.p) is None or table.scale != "raw":
        return {}
    found = [n for n, column in table.others.items() if is_adjusted(n) and _rises_with(p, column)]
    return {name: table.others[name].numbers for name in found[:_MOST_READ]}


def own_column(p: Floats, table: Table, rows: Counts | slice) -> tuple[str, Floats] | None:
    """Return the table's own adjusted values. In the `rows` of one contrast, they rise with p."""
    own = table.p and p_name(table.p.name)
    contrast = set(own.qualifiers if own else ())
    named = [
        name
        for name, column in table.others.items()
        if is_adjusted(name) and column.has_numbers and contrast <= set(words(name).split())
    ]
    for name in dict.fromkeys([*named[:_MOST_READ], *adjusted_columns(table)]):
        values = table.others[name].numbers
        # Ties are no evidence here: a column that is mostly 0 would pass for rising.
        steps = _steps(p[rows], values[rows])
        # Values from permutations, as Perseus gives them, need not rise at every step.
        is_close = name in named and _marks_the_smallest(p[rows], values[rows])
        if (is_close or _rises(steps[steps != 0])) and not ((values < 0) | (values > 1)).any():
            return name, values
    return None


def _marks_the_smallest(p: Floats, values: Floats) -> bool:
    """Return whether a few rows have small values, and those are among the smallest p-values."""
    marked, tested = p[values <= _USUAL_TARGET], np.sort(p[~np.isnan(p)])
    if not 0 < 3 * marked.size < tested.size:
        return False
    return bool(np.mean(marked <= tested[2 * marked.size]) >= _RISING)


def twin_column(p: Floats, table: Table) -> str | None:
    """Return an adjusted column that equals the p-values in every row."""
    adjusted = adjusted_columns(table).items()
    return next((n for n, values in adjusted if np.array_equal(values, p, equal_nan=True)), None)


def is_adjusted_elsewhere(table: Table) -> bool:
    """Return whether an adjusted column lies above p-values that are named as raw."""
    if table.p is None or is_adjusted(table.p.name):
        return False
    p, columns = table.p.numbers, adjusted_columns(table).values()
    return any((each > p).sum() > max(p.size / 2, (each < p).sum()) for each in columns)


def count_tests(table: Table) -> Evidence | None:
    """Return the most tests that a column shows. A column of q-values shows too few."""
    adjusted = adjusted_columns(table).items()
    found = (_evidence(name, table.p.numbers, values) for name, values in adjusted if table.p)
    return max(filter(None, found), key=lambda each: each.tests, default=None)


def summed(each: list[Evidence | None]) -> Evidence | None:
    """Return what the contrasts show together, if each was adjusted by itself."""
    found = [one for one in each if one]
    if len(found) < len(each):
        return None
    counts = map(sum, zip(*(one[1:5] for one in found), strict=True))
    cut = [one.is_cut for one in found if not one.is_complete]
    return Evidence._make([found[0].column, *counts, any(cut)])


def _rises_with(p: Column, column: Column) -> bool:
    return column.is_numeric and _rises(_steps(*(c.numbers[:SAMPLE_ROWS] for c in (p, column))))


def _rises(steps: Floats) -> bool:
    return steps.size > 0 and bool(np.mean(steps >= 0) >= _RISING)


def _steps(p: Floats, values: Floats) -> Floats:
    """Return which way the values go from each p-value to the next larger: 1, 0 or −1."""
    pairs = np.column_stack((p, values))
    pairs = pairs[~np.isnan(pairs).any(axis=1)]
    adjusted = pairs[np.lexsort(pairs.T[::-1]), 1]
    steps: Floats = (adjusted[1:] > adjusted[:-1]).astype(float) - (adjusted[1:] < adjusted[:-1])
    return steps


def _evidence(name: str, all_p: Floats, all_adjusted: Floats) -> Evidence | None:
    # DESeq2 leaves the rows with low counts out of its column, and so out of the ranks.
    has_both = ~np.isnan(all_p) & (all_adjusted >= 0) & (all_adjusted <= 1)
    p, adjusted = np.sort(all_p[has_both]), np.sort(all_adjusted[has_both])
    rows, others = p.size, int(np.count_nonzero(~np.isnan(all_p))) - p.size
    if not rows:
        return None
    # The last row with each adjusted value is one at which it equals p·m/rank.
    ends = run_ends(adjusted)
    (p_low, p_high), (low, high) = (_before_rounding(each, ends) for each in (p, adjusted))
    usable = (p_low > 1e-300) & (adjusted[ends] < 1)
    if not usable.any():
        return None
    ends, ranks = ends[usable], ends[usable] + 1
    least, most = low[usable] * ranks / p_high[usable], high[usable] * ranks / p_low[usable]

    def agree_on(m: float) -> Mask:
        return (least <= m) & (m <= most)

    # Benjamini and Yekutieli's values are those of BH for a larger m.
    if any(agree_on(m).mean() >= _MOST for m in (rows, rows * np.sum(1 / np.arange(1, rows + 1)))):
        return Evidence(name, rows, rows, rows, others, is_cut=False)
    # A row that is missing lowers the ranks above it, so the largest ratios tell the truth.
    at_least = least.max()
    touches = agree_on(at_least)
    if touches.sum() < _FEWEST_TOUCHES or at_least <= rows:
        return None
    m = round(max(np.median((adjusted[ends] * ranks / p[ends])[touches]), at_least))
    is_exact = digits_of(p) == digits_of(adjusted) == Digits() and m * _PRINTED_ERROR < 10
    # Some tools count the rows that have no p-value as tests too.
    is_cut = is_exact and touches[:-1].all() and m > rows + np.isnan(all_p).sum()
    return Evidence(name, m, m if is_exact else int(at_least), rows, others, is_cut=bool(is_cut))


def _before_rounding(values: Floats, at: Counts) -> tuple[Floats, Floats]:
    r, s = map(float, digits_of(values).allowance())
    values = values[at]
    error = values * max(r - 1, _PRINTED_ERROR) + s
    return np.maximum(values - error, 0), values + error
