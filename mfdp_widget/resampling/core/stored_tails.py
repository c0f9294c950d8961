"""Null copies that can be made only once, of which stepping down needs the small p-values again."""

from collections.abc import Iterable, Iterator
from tempfile import TemporaryFile

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.copies.kappas import Kappas, LineFamily

_ENTRY = np.dtype([("p", np.float64), ("row", np.int64)])


class StoredTails(Kappas):
    """Keeps each copy's p-values up to s2 in a temporary file, so memory holds only one copy."""

    def __init__(self, copies: Iterable[Floats], cover: LineFamily) -> None:
        self._starts = [0]
        with TemporaryFile() as file:
            for p in copies:
                rows = np.flatnonzero(p <= cover.t_range[1])
                rows = rows[p[rows].argsort()]
                file.write(np.rec.fromarrays([p[rows], rows], dtype=_ENTRY).tobytes())
                self._starts.append(self._starts[-1] + rows.size)
            file.write(bytes(_ENTRY.itemsize))  # An empty file cannot be mapped.
            file.flush()
            self._entries = np.asarray(np.memmap(file, _ENTRY, "r"))
        super().__init__(cover, len(self._starts) - 1)

    def _look_at(self, which: Counts) -> None:
        for j, tail in zip(which, self._tails(which, whole=True), strict=True):
            kappa = self.cover.rough_kappa(tail)
            self._bound(j, kappa, kappa)

    def _tails(self, which: Counts, *, whole: bool) -> Iterator[Floats]:
        for j in which.tolist():
            entries = self._entries[self._starts[j] : self._starts[j + 1]]
            yield entries["p"][~np.isin(entries["row"], self._taken_out)]
