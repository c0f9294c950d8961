"""Counts and sorted parts of the p-values, whether those are in memory or on Dask."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.bulk_digits import rounding_of
from mfdp_widget.engine.copies.null_copies import NullCopies
from mfdp_widget.engine.numerics.sorting import run_ends
from mfdp_widget.engine.printed_digits import Digits, digits_of, most_of
from mfdp_widget.engine.tails import Tails

# Applies a function to each chunk of the p-values, and returns the results.
OverChunks = Callable[[Callable[[Floats], Any]], Sequence[Any]]

_LARGEST, _TOP = 50, 1000
# The checks look at the tails up to here, but beyond T at no more than about so many values.
_REACH, _MOST_BEYOND_T = 0.1, 1e6


class PValues:
    """Answers from the sorted tails where it can, and otherwise reads the data again."""

    def __init__(
        self, tails: Tails, over_chunks: OverChunks, copies: NullCopies | None = None
    ) -> None:
        self.tails, self.copies = tails, copies
        self.m = tails.m
        self._over_chunks = over_chunks
        self._left_out = 0
        self.reach = min(_REACH, max(tails.t_range[1], _MOST_BEYOND_T / max(self.m, 1)))

    @classmethod
    def of(cls, p: Floats, tails: Tails, copies: NullCopies | None = None) -> Self:
        """Take an array in memory."""
        return cls(tails, partial(_over_one_chunk, p), copies)

    def among(self, tested: int) -> Self:
        """Count the tests that have no p-value here as p = 1. They are in neither tail."""
        padded = copy(self)
        vars(padded).update(
            tails=replace(self.tails, m=tested), m=tested, _left_out=tested - self.m
        )
        return padded

    def count_from(self, x: float) -> int:
        """Count the p-values of at least x."""
        tails, left_out = self.tails, self._left_out * (x <= 1)
        if x >= tails.reflection.cutoff(tails.t_range[1]):
            return left_out + _count_from(x, tails.near_one)
        return left_out + sum(self._over_chunks(partial(_count_from, x)))

    def count_from_each(self, xs: Sequence[float]) -> Counts:
        """Count the given p-values of at least each x, in one pass."""
        counts: Counts = np.sum(self._over_chunks(partial(_count_from_each, xs)), axis=0)
        return counts

    def count_reaching(self, x: float) -> int:
        """Count the p-values that may have been x or more before their digits were cut off."""
        return self.count_from(self.digits.printed(x) if self.digits else x)

    def count_up_to(self, x: float) -> int:
        """Count the p-values of at most x."""
        if x <= self.tails.t_range[1]:
            return int(self.tails.lower.searchsorted(x, side="right"))
        return self.m - self.count_from(float(np.nextafter(x, 2)))

    def sorted_up_to(self, x: float) -> Floats:
        """Return the p-values of at most x, in increasing order."""
        if x <= self.tails.t_range[1]:
            return self.tails.lower[: self.count_up_to(x)]
        return self._gathered_up_to(x)

    def _gathered_up_to(self, x: float) -> Floats:
        return np.sort(np.concatenate(self._over_chunks(partial(_up_to, x))))

    def cut_at(self, x: float) -> Self:
        """Return these with T = [0, x], for a line that does not look at the upper tail."""
        cut, lower = copy(self), self.sorted_up_to(x)
        cut.tails = replace(self.tails, t_range=(0.0, x), lower=lower)
        return cut

    @cached_property
    def small(self) -> Floats:
        """The positive p-values up to `reach`, in order; those in T will do if they are many."""
        zeros, s2 = self.count_up_to(0), self.tails.t_range[1]
        if self.reach <= s2 or self.tails.lower.size - zeros >= _MOST_BEYOND_T / 10:
            return self.tails.lower[zeros : self.count_up_to(min(self.reach, s2))]
        return self._gathered_up_to(self.reach)[zeros:]

    @cached_property
    def digits(self) -> Digits | None:
        """What they were rounded to, if it matters. Permutation p-values are exact."""
        if self.tails.reflection.permutations is not None:
            return None

        def of_all() -> Digits:
            return most_of(self._over_chunks(digits_of))

        found = rounding_of(self.small, self.count_up_to(0), *self.largest, of_all)
        return None if found == Digits() else found

    @cached_property
    def largest(self) -> tuple[Floats, Counts]:
        """The 50 largest distinct values, in increasing order, and how often each is."""
        upper = self.tails.top(_TOP)
        if (ends := run_ends(upper)).size <= _LARGEST:
            upper = self.tails.upper
            ends = run_ends(upper)
        if ends.size >= _LARGEST:
            values = upper[ends[-_LARGEST:]]
            return values, ends[-_LARGEST:] + 1 - upper.searchsorted(values)

        each_values, each_counts = zip(*self._over_chunks(_largest_distinct), strict=True)
        values, where = np.unique(np.concatenate(each_values), return_inverse=True)
        counts = np.bincount(where, np.concatenate(each_counts)).astype(np.int64)
        return values[-_LARGEST:], counts[-_LARGEST:]


def _over_one_chunk(p: Floats, function: Callable[[Floats], Any]) -> list[Any]:
    return [function(p)]


def _count_from(x: float, p: Floats) -> int:
    return int(np.count_nonzero(p >= x))


def _count_from_each(xs: Sequence[float], p: Floats) -> list[int]:
    return [_count_from(x, p) for x in xs]


def _up_to(x: float, p: Floats) -> Floats:
    return p[p <= x]


def _largest_distinct(p: Floats) -> tuple[Floats, Counts]:
    largest = np.fmax.reduce(p, initial=0)
    for share in (0.999, 0.9, 0):  # Sort no more than it takes.
        values, counts = np.unique(p[p >= share * largest], return_counts=True)
        if values.size >= _LARGEST:
            break
    return values[-_LARGEST:], counts[-_LARGEST:]
