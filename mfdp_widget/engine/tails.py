"""The two tails of the p-values: with m, they are all that the method looks at."""

from dataclasses import dataclass

import numpy as np

from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.decimals import mirror_cutoff


@dataclass(frozen=True, eq=False)
class Tails:
    """For T = [s1, s2]: the sorted values p ≤ s2 (`lower`) and p ≥ 1 - s2 (`upper`)."""

    m: int
    t_range: tuple[float, float]
    lower: Floats
    upper: Floats


def split_tails(p: Floats, t_range: tuple[float, float]) -> Tails:
    """Sort the tails of `p`. NaN fails both comparisons, so it is in neither."""
    largest_threshold = t_range[1]
    return Tails(
        m=p.size - int(np.count_nonzero(np.isnan(p))),
        t_range=t_range,
        lower=np.sort(p[p <= largest_threshold]),
        upper=np.sort(p[p >= mirror_cutoff(largest_threshold)]),
    )


def run_ends(ordered: Floats) -> Counts:
    """Return the position of the last value in each run of ties."""
    is_last = np.ones(ordered.size, dtype=bool)
    is_last[:-1] = ordered[:-1] != ordered[1:]
    return np.flatnonzero(is_last)
