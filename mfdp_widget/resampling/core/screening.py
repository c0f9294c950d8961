"""Bound each copy's κ quickly, by matrix products. Compute it exactly only when asked.

An exact κ comes from `Block.statistic` alone. So it does not depend on the size of a batch,
or on how the linear algebra library shares out its work.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.engine.copies.kappas import Kappas, LineFamily
from mfdp_widget.engine.numerics.rounding import ROUNDING
from mfdp_widget.resampling.core.levels import CLOSE, Levels, close_bounds, least_t
from mfdp_widget.resampling.core.schemes import Scheme
from mfdp_widget.resampling.core.statistic import (
    TOLERANCE,
    Block,
    Distribution,
    Estimate,
    Statistic,
)
from mfdp_widget.resampling.progress import progress
from mfdp_widget.resampling.samples import FEWEST_IN_A_BLOCK, Samples

# These cap the memory, and keep a block of estimates in the cache.
_COPIES_AT_ONCE = 1024
_ESTIMATES_AT_ONCE = 1 << 18
_DESIGN_VALUES_AT_ONCE = 1 << 20
_P_VALUES_AT_ONCE = 1 << 21
# Careful tests on this many values take less time than another pass does.
_QUICK_TO_SETTLE = 1 << 19
# Of each copy: the level of its least p-value, the last level that can set its κ, and how many
# p-values it takes to settle it, which is 0 once its bounds have been narrowed.
_SEEN = np.dtype([("first", np.int16), ("last", np.int16), ("work", np.int32)])

Contrasts = Sequence[tuple[Samples, Statistic]]


class _Candidates(NamedTuple):
    """The entries of a block, by row and copy, whose p-value may be small enough to matter."""

    block: Block
    distribution: Distribution
    contrast: int
    designs: Any
    estimate: Estimate
    flat: Counts
    rows: Counts
    copies: Counts

    def pick(self, array: Any) -> Any:
        if not np.ndim(array):
            return array
        return array.take(self.rows if array.shape[1] == 1 else self.flat)

    def p_values(self, which: Any = slice(None)) -> Floats:
        return self.block.p_values(self.rows[which], self.designs, self.copies[which])

    def levels(self, levels: Levels) -> Counts:
        signal, noise, doubt = map(self.pick, self.estimate[:3])
        found, is_sure = levels.look_up(np.sqrt(signal / noise), self.estimate.df(self.pick))
        if (unsure := (~is_sure | (noise < doubt)).nonzero()[0]).size:
            found[unsure] = levels.of(self.p_values(unsure))
        return found

    def close_bounds(self) -> Floats:
        """Return a row of lower and one of upper bounds on the p-values, from double precision."""
        signal, noise, doubt = map(self.pick, self.estimate[:3])
        bounds = close_bounds(
            np.sqrt(signal / noise), self.estimate.df(self.pick), self.distribution
        )
        unsure = (np.isnan(bounds[0]) | (noise < doubt * (TOLERANCE / CLOSE))).nonzero()[0]
        bounds[:, unsure] = self.p_values(unsure)
        return bounds


class Screening(Kappas):
    """One pass counts each copy's p-values by level. Later ones take only the copies asked for."""

    def __init__(
        self,
        contrasts: Callable[[Counts], Contrasts],
        rows: Counts,
        scheme: Scheme,
        cover: LineFamily,
    ) -> None:
        """Take a copy to be the p-values of these `rows`, under one rearrangement.

        `contrasts` gives, for any of the rows, their samples and the statistic that tests them.
        """
        super().__init__(cover, scheme.count)
        self._of_rows, self._rows, self._scheme = contrasts, rows, scheme
        self._contrasts = contrasts(rows)
        # Their lower ends are the same for every distribution.
        self._levels = [
            Levels(cover.t_range[1], cover.m, self.count, each.distribution)
            for _, each in self._contrasts
        ]
        self._lower_ends = self._levels[0].low
        self._upper_ends = np.max([each.high for each in self._levels], axis=0)
        self._seen = np.empty(self.count, _SEEN)
        self._longest_tail = 1
        self._refresh(np.inf)

    def _begin(self, cover: LineFamily) -> None:
        super()._begin(cover)
        self._seen = self._seen.copy()
        for batch in self._batches(self.count, _COPIES_AT_ONCE):
            self._bound_with_step(batch, self.low[batch], self.high[batch])

    def take_out(self, rows: Counts) -> None:
        """Leave these further rows out of every copy."""
        super().take_out(rows)
        self._rows = self._rows[~np.isin(self._rows, rows)]
        self._contrasts = self._of_rows(self._rows)

    def _set_by(self, rows: Counts) -> Mask:
        contrasts, is_set = self._of_rows(np.sort(rows)), np.zeros(self.count, bool)
        fresh = np.flatnonzero(~self._is_stale)
        for batch in self._batches(fresh.size, _COPIES_AT_ONCE):
            which = fresh[batch]
            with np.errstate(all="ignore"):
                for found in self._candidates(contrasts, which, self._reach(which), int):
                    is_set[which[found.copies]] = True
        return is_set

    def _look_at(self, which: Counts) -> None:
        with progress("Relabelling", which.size * self._rows.size) as advance:
            for batch in self._batches(which.size, _COPIES_AT_ONCE):
                self._screen(which[batch], advance)

    def _screen(self, which: Counts, advance: Callable[[int], object]) -> None:
        s2, size = np.array(self.cover.t_range[1]), self._lower_ends.size
        counts = np.zeros((which.size, size), np.int32)
        with np.errstate(all="ignore"):
            for found in self._candidates(self._contrasts, which, s2, advance):
                cells = found.copies * size + found.levels(self._levels[found.contrast])
                np.add.at(counts.reshape(-1), cells, np.int32(1))

        # At most so many lie below the next level, and at least so many up to the upper end.
        up_to = counts[:, :-1].cumsum(axis=1)
        lows = self.cover.rough_lines(self._lower_ends[:-1], up_to)
        high = self.cover.rough_lines(self._upper_ends[:-1], up_to).min(axis=1)
        last = size - 2 - (lows <= high[:, None] * (1 + 8 * ROUNDING))[:, ::-1].argmax(axis=1)
        self._seen["first"][which] = (up_to == 0).sum(axis=1)
        self._seen["last"][which] = last
        self._seen["work"][which] = up_to[np.arange(which.size), last]
        self._bound_with_step(which, lows.min(axis=1), high)
        self._longest_tail = max(self._longest_tail, int(up_to.max()))

    def _bound_with_step(self, which: Counts | slice, low: Floats, high: Floats) -> None:
        first, steps = self._seen["first"][which], self.cover.rough_steps
        low = np.minimum(low, steps(self._lower_ends[first]))
        self._bound(which, low, np.minimum(high, steps(self._upper_ends[first])))

    def _reach(self, which: Counts) -> Floats:
        """Return the t beyond which a copy's p-values cannot set its κ."""
        reach: Floats = self._lower_ends[self._seen["last"][which] + 1].clip(*self.cover.t_range)
        return reach

    def _narrow(self, which: Counts) -> None:
        """Estimate again, closely. Low counts tie so often that most copies share one level."""
        work, samples = self._seen["work"], self._scheme.strata.size
        which = which[work[which] > self._rows.size / samples]
        if work[which].sum() * samples < _QUICK_TO_SETTLE:
            return
        work[which] = 0
        found = self._by_copy(which, self._reach(which), _Candidates.close_bounds, precise=True)
        for j, bounds in zip(which, found, strict=True):
            low, high = map(self.cover.rough_kappa, np.sort(bounds))
            self._bound(j, max(self.low[j], low), min(self.high[j], high))

    def _tails(self, which: Counts, *, whole: bool) -> Iterator[Floats]:
        reach = np.full(which.size, self.cover.t_range[1]) if whole else self._reach(which)
        if not self._rows.size:
            yield from np.empty((which.size, 0))
            return
        for p, most in zip(self._by_copy(which, reach, _Candidates.p_values), reach, strict=True):
            yield np.sort(p[p <= most])

    def _by_copy(
        self,
        which: Counts,
        reach: Floats,
        measure: Callable[[_Candidates], Floats],
        *,
        precise: bool = False,
    ) -> Iterator[Floats]:
        """Yield, for each copy, what `measure` gives for the rows that may be within its reach."""
        with progress("Settling", which.size * self._rows.size) as advance:
            for batch in self._batches(which.size, _P_VALUES_AT_ONCE // self._longest_tail):
                with np.errstate(all="ignore"):
                    found = self._candidates(
                        self._contrasts, which[batch], reach[batch], advance, precise=precise
                    )
                    copies, values = zip(*((c.copies, measure(c)) for c in found), strict=True)
                copy = np.concatenate(copies)
                ends = np.bincount(copy, minlength=which[batch].size).cumsum()
                # A batch is small, and numpy sorts 16-bit numbers in linear time.
                order = copy.astype(np.uint16).argsort(kind="stable")
                yield from np.split(np.concatenate(values, -1).take(order, -1), ends[:-1], -1)

    def _batches(self, count: int, most: int) -> list[slice]:
        per_copy = max(
            max(
                self._scheme.strata.size * each.distribution.tested, FEWEST_IN_A_BLOCK * each.arrays
            )
            for _, each in self._contrasts
        )
        size = max(min(most, _COPIES_AT_ONCE, _DESIGN_VALUES_AT_ONCE // per_copy), 1)
        return [slice(start, start + size) for start in range(0, count, size)]

    def _candidates(
        self,
        contrasts: Contrasts,
        which: Counts,
        reach: Floats,
        advance: Callable[[int], object],
        *,
        precise: bool = False,
    ) -> Iterator[_Candidates]:
        batch = self._scheme[which]
        for contrast, (samples, statistic) in enumerate(contrasts):
            if not samples.shape[0]:
                continue
            designs, distribution = statistic.designs(batch), statistic.distribution
            columns = designs.T.astype(np.float64 if precise else statistic.number_type, "C")
            least = np.square(least_t(reach, distribution)).astype(columns.dtype)
            per_row = max(which.size, samples.shape[1]) * statistic.arrays
            for values in samples.blocks(_ESTIMATES_AT_ONCE // per_row):
                block = statistic.on(values)
                signal, noise, doubt, _ = estimate = block.estimate(columns)
                flat = ((signal >= least * noise) | (noise < doubt)).ravel().nonzero()[0]
                rows = flat // which.size
                places = (flat, rows, flat - rows * which.size)
                yield _Candidates(block, distribution, contrast, designs, estimate, *places)
                advance(signal.size)
