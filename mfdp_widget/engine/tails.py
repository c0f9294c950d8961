"""The two tails of the p-values: with m, they are all that the method looks at."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.mirror import Mirror
from mfdp_widget.engine.ordering import sorted_with_order

# 512 kB of p-values, which stay in the cache from one comparison to the next.
_BLOCK = 1 << 16


@dataclass(frozen=True, eq=False)
class Tails:
    """For T = [s1, s2]: the sorted values up to s2 (`lower`) and mirrored up to s2 (`upper`).

    `rows` has the position in the input of each value of `lower`.
    """

    m: int
    t_range: tuple[float, float]
    mirror: Mirror
    lower: Floats
    rows: Counts
    upper: Floats

    def mirrored(self, t: float) -> int:
        """Return V̄(t), for one t ≤ s2."""
        return self.upper.size - int(self.upper.searchsorted(self.mirror.cutoff(t)))


class Piece(NamedTuple):
    """The tails of some of the rows, in input order. Pieces merge by concatenation."""

    m: int
    lower: Floats
    rows: Counts
    upper: Floats

    @property
    def is_valid(self) -> bool:
        """Whether the rows hold p-values: anything out of range has landed in a tail."""
        return bool(self.m and self.lower.min(initial=0) >= 0 and self.upper.max(initial=1) <= 1)


def split_off(p: Floats, s2: float, mirror: Mirror) -> Piece:
    """Take the tails of a flat array in one pass. NaN fails both comparisons, so is in neither."""
    cutoff = mirror.cutoff(s2)
    pieces = []
    for start in range(0, max(p.size, 1), _BLOCK):
        block = p[start : start + _BLOCK]
        # Indexing by a mask would branch on every value.
        rows = (block <= s2).nonzero()[0]
        lower = block.take(rows)
        rows += start
        m = block.size - int(np.count_nonzero(np.isnan(block)))
        pieces.append(Piece(m, lower, rows, block.compress(block >= cutoff)))
    return merge(pieces)


def merge(pieces: Sequence[Piece]) -> Piece:
    """Join pieces whose rows are numbered alike."""
    if len(pieces) == 1:
        return pieces[0]
    sizes, lowers, rows, uppers = zip(*pieces, strict=True)
    return Piece(sum(sizes), np.concatenate(lowers), np.concatenate(rows), np.concatenate(uppers))


def sort_tails(piece: Piece, t_range: tuple[float, float], mirror: Mirror) -> Tails:
    """Put the tails of all the rows in order."""
    upper = sorted_with_order(piece.upper)[0]
    lower, order = sorted_with_order(piece.lower)
    return Tails(piece.m, t_range, mirror, lower, piece.rows.take(order), upper)


def run_ends(ordered: Floats) -> Counts:
    """Return the position of the last value in each run of ties."""
    is_last = np.empty(ordered.size, dtype=bool)
    is_last[-1:] = True
    np.not_equal(ordered[:-1], ordered[1:], out=is_last[:-1])
    return is_last.nonzero()[0]
