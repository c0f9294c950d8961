"""The permutations of a linear model, which shuffle the residuals of what is tested."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.resampling.core.schemes import MOST_COPIES, Permutations
from mfdp_widget.resampling.least_squares.regressors import Regressors

# Numbers of about unit size that are equal on paper differ by less than this.
_SAME = 1e-11
# To find those that give the same test, at least so many permutations may be listed.
_QUICK_TO_LIST = 100_000


class ModelPermutations(Permutations):
    """Leaves out any that the nuisance would absorb, and repeats that add nothing."""

    def __init__(self, models: Sequence[Regressors], strata: Counts, most: int, seed: int) -> None:
        """There are regressors for each contrast, and they share each permutation."""
        self._models, tested = models, [each.tested for each in models]
        self._flips = models[0].flips
        super().__init__(_first_alike(np.hstack([m.by_unit for m in models])), strata, most, seed)
        self.noun = "permutation"
        if self._flips:
            self.noun = "signed permutation" if self.ways > 1 else "sign flip"
            self.ways <<= strata.size
        # To swap the names of k + 1 groups of one size gives the same test.
        repeats = math.factorial(max(map(len, tested)) + 1)
        most_ways = 2 * (min(most, MOST_COPIES) + 1)
        if self.ways <= max(most_ways, min(repeats * (most + 1), _QUICK_TO_LIST)):
            self._others = self._distinct()
            self._settle_on(self._others.size + 1, most)
        else:  # They are too many to list, and so are drawn.
            self._settle_on(max(self.ways, most + 2), most)
        self.check_count(most)
        if not self.are_all:
            self._usable_draws = self._first_usable()

    def _drawn(self, which: Counts) -> NDArray[Any]:
        return super()._drawn(self._usable_draws[which])

    def _from_keys(self, keys: NDArray[np.uint64]) -> NDArray[Any]:
        # A key's last bit has no say in the order, so it can give the sign.
        is_flipped = (keys & np.uint64(self._flips)).astype(np.int32)
        return np.asarray(super()._from_keys(keys) + is_flipped * self.strata.size)

    def _numbered(self, numbers: Counts) -> NDArray[Any]:
        if not self._flips:
            return super()._numbered(numbers)
        size = self.strata.size
        is_flipped = numbers[:, None] >> np.arange(size) & 1
        return np.asarray(super()._numbered(numbers >> size) + is_flipped * size)

    def _first_usable(self) -> Counts:
        """Return the numbers of the first `count` random draws that can be used."""
        # Shuffling within strata keeps the residuals' length.
        if not any(each.has_covariates and not each.has_gaps for each in self._models):
            return np.arange(self.count)
        found: list[Counts] = []
        start, wanted = 0, self.count
        while wanted:
            for numbers in self._in_batches(wanted):
                designs = self._permuted(super()._drawn(start + numbers))
                found.append(start + numbers[self._is_usable(designs)])
            start, wanted = start + wanted, self.count - sum(map(len, found))
        return np.concatenate(found)

    def _distinct(self) -> Counts:
        """Return the numbers of the permutations to use when all are.

        Tests keep their relative frequency, so only a repetition that they all share is dropped.
        """
        size = max(each.tested.shape[1] for each in self._models)
        # Two spans differ if they are not as close to each of two fixed, arbitrary directions.
        probes = np.cos(np.square(np.arange(1.0, 2 * size + 1))).reshape(size, 2)

        def marks(designs: list[Floats]) -> Floats:
            along = (each @ probes[: each.shape[2]] for each in designs)
            closeness = np.hstack([np.square(each).sum(axis=1) for each in along])
            return np.where(self._is_usable(designs)[:, None], closeness, -1)

        batches = map(self._numbered, self._in_batches(self.ways))
        own = marks([each.tested[None] for each in self._models])
        found = np.concatenate([own, *(marks(self._permuted(each)) for each in batches)])
        tests = _first_alike(found)[1:]
        numbers = np.flatnonzero(found[1:, 0] >= 0)
        numbers = numbers[tests[numbers].argsort(kind="stable")]
        # Each test's count is a multiple of the step, and the data's own test comes first.
        step = np.gcd.reduce(np.bincount(tests[numbers]))
        return np.sort(numbers[step::step])

    def _permuted(self, batch: NDArray[Any]) -> list[Floats]:
        return [each.rearranged(batch) for each in self._models]

    def _is_usable(self, designs: list[Floats]) -> Any:
        """Return which copies test each contrast. One that lacks some units may go untested."""
        pairs = zip(designs, self._models, strict=True)
        return np.all(
            [(np.abs(d).max(axis=2).min(axis=1) > 0) | m.has_gaps for d, m in pairs], axis=0
        )


def _first_alike(rows: Floats) -> Counts:
    """Return, for each row, the first that equals it but for rounding errors."""
    first = np.zeros(len(rows), np.int64)
    for column in rows.T:
        # Unlike rounding, a gap between neighbours never parts two values that are all but equal.
        order = np.lexsort((column, first))
        is_new = (np.diff(column[order]) > _SAME) | (np.diff(first[order]) > 0)
        starts = np.append(0, np.flatnonzero(is_new) + 1)
        first[order] = np.minimum.reduceat(order, starts).repeat(np.diff(starts, append=len(rows)))
    return first
