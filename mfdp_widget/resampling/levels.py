"""Safe bounds on a p-value, looked up from an estimate of t and its degrees of freedom.

Only one fact is used: the p-value falls as |t| rises, and as df does. So over a cell of the table
it lies between its values at two corners.
"""

import math
from typing import Any

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.resampling.row_tests import TOLERANCE, two_sided

# A finer table leaves fewer copies in doubt, and takes longer to make. No result depends on it.
_FEWEST_STEPS, _MOST_STEPS = 8, 400
# The tolerance of an estimate in double precision.
CLOSE = 1e-7
_CELLS_OF_DF = 1 << 32
# The larger t and df give the lower bound.
_OUTWARD = np.array([[1], [-1]])
# A critical value may be taken too low: that only lets more through.
_SMALLEST_P, _LARGEST_T = 1e-30, 1e6


def least_t(p: Any, df: float) -> Any:
    """Return a |t| that is reached by the estimate of any test whose p-value is at most p."""
    from scipy.special import ndtri, stdtrit

    half = np.maximum(p, _SMALLEST_P) / 2
    t = np.minimum(-(ndtri(half) if math.isinf(df) else stdtrit(df, half)), _LARGEST_T)
    return np.maximum(np.expm1(np.log1p(t) - TOLERANCE), 0)


def close_bounds(t: Floats, df: Any) -> Floats:
    """Return a row of lower and one of upper bounds on the p-values; NaN if t is not finite.

    The estimates must be as good as `TOLERANCE` describes, with `CLOSE` in its place. Estimates
    that nearly tie share their bounds, which makes this quick for counts.
    """
    width, is_finite = 10 * CLOSE, np.isfinite(t)
    t_cell = np.rint(np.log1p(np.where(is_finite, t, 0)) / width).astype(np.int64)
    is_normal = bool(np.isinf(df).all())
    df_cell = 0 if is_normal else np.rint(np.log(np.fmax(df, 1).clip(max=1e12)) / width)
    cells, where = np.unique(t_cell * _CELLS_OF_DF + np.int64(df_cell), return_inverse=True)
    t_ends, df_ends = ((each + _OUTWARD) * width for each in np.divmod(cells, _CELLS_OF_DF))
    p = two_sided(np.maximum(np.expm1(t_ends), 0), np.inf if is_normal else np.exp(df_ends))
    return np.where(is_finite, p.take(where, axis=1), np.nan)


class Levels:
    """A p-value of level k lies from `low[k]` to `high[k]`. The last level is above s2."""

    def __init__(self, s2: float, m: int, copies: int, df_range: tuple[float, float]) -> None:
        steps = min(max(math.isqrt(m * copies) // 10, _FEWEST_STEPS), _MOST_STEPS)
        # Few copies have a p-value below this, so those are worked out in full.
        smallest = min(1 / m, s2) / 100
        edges = np.geomspace(max(smallest, math.ulp(0)), math.nextafter(s2, 2), steps + 1)
        self.low = np.append(0.0, edges)

        fewest, most = df_range
        t_low, t_high = np.log1p(least_t(np.array([s2, smallest]), most))
        self._t = _Axis(t_low - TOLERANCE, t_high + TOLERANCE, steps, TOLERANCE)
        self._df: _Axis | None = None
        df_ends: Any = np.inf, np.inf
        if not math.isinf(most):
            slack = 5 * TOLERANCE
            count = math.ceil(math.log(most / fewest) * steps / 12) + 1
            self._df = _Axis(math.log(fewest) - slack, math.log(most) + slack, count, slack)
            df_ends = np.exp(self._df.ends())
        t_ends = np.maximum(np.expm1(self._t.ends()), 0)[:, :, None]
        highest, lowest = map(two_sided, t_ends, df_ends)

        self._table = self.of(lowest)
        high = np.append(edges, 2.0)
        np.maximum.at(high, self._table, highest)
        self.high = np.maximum.accumulate(high)

    def of(self, p: Floats) -> Counts:
        """Return the level of exact p-values; the last for NaN."""
        return self.low.searchsorted(p, side="right") - 1

    def look_up(self, t: Any, df: Any) -> tuple[Counts, Any]:
        """Return the level of estimates, and whether each is within the table."""
        cell, is_within = self._t.cell(np.log(1 + t))
        if self._df is not None:
            column, df_is_within = self._df.cell(np.log(df))
            cell, is_within = cell * self._df.count + column, is_within & df_is_within
        return self._table.take(cell, mode="clip"), is_within


class _Axis:
    """Cells of one width. What is estimated to lie in one may truly lie `slack` outside it."""

    def __init__(self, start: float, end: float, count: int, slack: float) -> None:
        self._start, self._width = float(start), float(end - start) / count
        self.count, self._slack = count, slack

    def ends(self) -> Floats:
        starts = self._start + self._width * np.arange(self.count)
        return np.array([starts - self._slack, starts + self._width + self._slack])

    def cell(self, x: Any) -> tuple[Any, Any]:
        position = (x - self._start) / self._width
        return position.astype(np.int32), (position >= 0) & (position < self.count)
