"""Safe bounds on a p-value, looked up from an estimate of t and its degrees of freedom.

The p-value falls as |t| rises, and for a t-test as df does. So over a cell of the table it lies
between its values at two corners. An F test's need not fall with df, so each df gets its own cells.
"""

import math
from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.resampling.core.statistic import TOLERANCE, Distribution, two_sided

# A finer table leaves fewer copies in doubt, and takes longer to make. No result depends on it.
_FEWEST_STEPS, _MOST_STEPS = 8, 400
# The tolerance of an estimate in double precision.
CLOSE = 1e-7
# A critical value may be taken too low: that only lets more through.
_SMALLEST_P, _LARGEST_T = 1e-30, 1e6


def least_t(p: Any, distribution: Distribution) -> Any:
    """Return a |t| that is reached by the estimate of any test whose p-value is at most p."""
    t = np.minimum(distribution.critical(np.maximum(p, _SMALLEST_P)), _LARGEST_T)
    return np.maximum(np.expm1(np.log1p(t) - TOLERANCE), 0)


def close_bounds(t: Floats, df: Any, distribution: Distribution) -> Floats:
    """Return a row of lower and one of upper bounds on the p-values; NaN where there are none.

    The estimates must be as good as `TOLERANCE` describes, with `CLOSE` in its place. Estimates
    that nearly tie share their bounds, which makes this quick for counts.
    """
    per_unit, end = 0.1 / CLOSE, math.log1p(_LARGEST_T)
    grid = _Grid(_Axis(0, end, math.ceil(end * per_unit), CLOSE), distribution, per_unit)
    cell, is_within = grid.cell(t, df, np.int64)
    cells, where = np.unique(np.where(is_within, cell, 0), return_inverse=True)
    return np.where(is_within, grid.bounds(cells).take(where, axis=1), np.nan)


class Levels:
    """A p-value of level k lies from `low[k]` to `high[k]`. The last level is above s2."""

    def __init__(self, s2: float, m: int, copies: int, distribution: Distribution) -> None:
        steps = min(max(math.isqrt(m * copies) // 10, _FEWEST_STEPS), _MOST_STEPS)
        # Few copies have a p-value below this, so those are worked out in full.
        smallest = min(1 / m, s2) / 1000
        edges = np.geomspace(max(smallest, math.ulp(0)), math.nextafter(s2, 2), steps + 1)
        self.low = np.append(0.0, edges)

        t_low, t_high = np.log1p(least_t(np.array([s2, smallest]), distribution))
        t_axis = _Axis(t_low - TOLERANCE, t_high + TOLERANCE, steps, TOLERANCE)
        self._grid = _Grid(t_axis, distribution, steps / 12)
        lowest, highest = self._grid.bounds(np.arange(self._grid.count))

        self._table = self.of(lowest)
        high = np.append(edges, 2.0)
        np.maximum.at(high, self._table, highest)
        self.high = np.maximum.accumulate(high)

    def of(self, p: Floats) -> Counts:
        """Return the level of exact p-values; the last for NaN."""
        return self.low.searchsorted(p, side="right") - 1

    def look_up(self, t: Any, df: Any) -> tuple[Counts, Any]:
        """Return the level of estimates, and whether each is within the table."""
        cell, is_within = self._grid.cell(t, df, np.int32)
        return self._table.take(cell, mode="clip"), is_within


class _Axis:
    """Cells of one width. What is estimated to lie in one may truly lie `slack` outside it."""

    def __init__(self, start: float, end: float, count: int, slack: float) -> None:
        self._start, self._width = float(start), float(end - start) / count
        self.count, self.slack = count, slack

    def ends(self, cells: Counts) -> Floats:
        """Return a row of upper ends, and one of lower ends."""
        starts = self._start + self._width * cells
        return np.array([starts + self._width + self.slack, starts - self.slack])

    def cell(self, x: Any, number_type: Any) -> tuple[Any, Any]:
        position = (x - self._start) / self._width
        return position.astype(number_type), (position >= 0) & (position < self.count)


class _Grid:
    """Cells of log(1 + |t|) by df. A range of df has `per_unit` cells to a unit of its log."""

    def __init__(self, t_axis: _Axis, distribution: Distribution, per_unit: float) -> None:
        self._t, (self._dfs, self._tested) = t_axis, distribution
        self._log_df: _Axis | None = None
        if self._tested == 1 and self._dfs.size > 1:
            (low, high), slack = np.log(self._dfs[[0, -1]]), 5 * t_axis.slack
            count = math.ceil((high - low) * per_unit) + 1
            self._log_df = _Axis(low - slack, high + slack, count, slack)
        self._columns = self._log_df.count if self._log_df else self._dfs.size
        self.count = t_axis.count * self._columns

    def cell(self, t: Any, df: Any, number_type: Any) -> tuple[Any, Any]:
        cell, is_within = self._t.cell(np.log(1 + t), number_type)
        if self._log_df:
            column, df_is_within = self._log_df.cell(np.log(df), number_type)
            return cell * self._columns + column, is_within & df_is_within
        if self._columns > 1:
            cell = cell * self._columns + self._dfs[:-1].searchsorted(df)
        return cell, is_within

    def bounds(self, cells: Counts) -> Floats:
        """Return a row of the lowest p-values in these cells, and one of the highest."""
        rows, columns = np.divmod(cells, self._columns)
        df = np.exp(self._log_df.ends(columns)) if self._log_df else self._dfs[columns]
        return two_sided(np.maximum(np.expm1(self._t.ends(rows)), 0), df, self._tested)
