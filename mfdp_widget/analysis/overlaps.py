"""The ids that two contrasts share, and how many of them are real in both.

An id that is not real in both has a false row in one of the two. So with one row of each id from
each contrast, the bound of those rows also bounds such ids.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from mfdp_widget.analysis.subset import Overlap, Subset
from mfdp_widget.engine.arrays import Counts, Mask
from mfdp_widget.engine.statement import Statement
from mfdp_widget.errors import InputError
from mfdp_widget.inputs.ids.lookup import id_codes

if TYPE_CHECKING:
    import pandas as pd


def as_overlap(subset: Subset) -> Subset:
    """Mark the rows that `Overlaps.rows` gave, so that what is said of them is about their ids."""
    family = subset.dataset.contrasts
    codes = np.unique(family.codes[subset.held]).tolist() if family and family.has_ids else []
    return replace(subset, overlap=Overlaps(subset).of(*codes)) if len(codes) == 2 else subset


class Overlaps:
    """Of the rows of one subset."""

    def __init__(self, subset: Subset) -> None:
        self._subset, self._contrasts = subset, subset.contrasts("Overlaps need")
        if not self._contrasts.has_ids:
            raise InputError(
                "Overlaps need ids, and some contrast has only row numbers, which need not mean "
                "the same in the others. Name the column of ids with ids=."
            )
        rows = np.flatnonzero(subset.held)
        # Where an id has several rows in a contrast, its smallest p-value stands for it.
        rows = rows[subset.dataset.p[rows].argsort(kind="stable")]
        ids = id_codes(subset.dataset, rows)
        self._rows, self._ids = rows[ids >= 0], ids[ids >= 0]
        self._codes = self._contrasts.codes[self._rows]
        self._best: dict[int, tuple[Counts, Counts]] = {}

    def of(self, first: int, second: int) -> Overlap:
        """Bound the ids that are in both these contrasts."""
        (ids, rows), (other_ids, other_rows) = self._best_rows(first), self._best_rows(second)
        _, here, there = np.intersect1d(ids, other_ids, assume_unique=True, return_indices=True)
        both = np.concatenate((rows[here], other_rows[there]))
        false_rows = self._subset.bounds_of_parts().select(self._subset.dataset.p[both])
        names = " and ".join(f"“{self._contrasts.names[code]}”" for code in (first, second))
        return Overlap(names, both, Statement.of(here.size, false_rows.false_positives, None))

    def rows(self, first: int, second: int) -> Mask:
        """Return all the subset's rows that those ids have in the two contrasts."""
        shared = np.intersect1d(self._best_rows(first)[0], self._best_rows(second)[0])
        mask = np.zeros(self._subset.held.size, bool)
        mask[self._rows[np.isin(self._ids, shared) & np.isin(self._codes, (first, second))]] = True
        return mask

    def among(self, codes: Iterable[int]) -> dict[tuple[int, int], Statement]:
        """Bound each pair of these contrasts."""
        return {pair: self.of(*pair).statement for pair in combinations(codes, 2)}

    def to_frame(self) -> pd.DataFrame:
        """Do the work of `Selection.overlaps`."""
        import pandas as pd

        names, promise = self._contrasts.names, self._subset.promise
        found = self.among(range(len(names)))
        sides = [pd.Index([names[pair[side]] for pair in found], dtype="object") for side in (0, 1)]
        columns = {
            name: np.array([getattr(each, name) for each in found.values()], np.int64)
            for name in ("size", "false_positives", "true_discoveries")
        }
        table = pd.DataFrame(columns, pd.MultiIndex.from_arrays(sides, names=["first", "second"]))
        return table.assign(confidence=float(promise.confidence), **promise.columns())

    def _best_rows(self, code: int) -> tuple[Counts, Counts]:
        if code not in self._best:
            own = self._codes == code
            ids, first = np.unique(self._ids[own], return_index=True)
            self._best[code] = ids, self._rows[own][first]
        return self._best[code]
