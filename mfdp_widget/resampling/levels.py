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
    is_normal = bool(np.isinf(df).all())
    width = 10 * CLOSE
    logs = np.log1p(t) + 1j * (0 if is_normal else np.log(df))
    cells, where = np.unique(np.round(logs / width), return_inverse=True)
    ends = (cells + np.array([[1 + 1j], [-1 - 1j]])) * width
    p = two_sided(np.maximum(np.expm1(ends.real), 0), np.inf if is_normal else np.exp(ends.imag))
    bounds: Floats = np.where(np.isfinite(cells), p, np.nan)[:, where]
    return bounds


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
