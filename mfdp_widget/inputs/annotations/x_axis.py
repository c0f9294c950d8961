"""What the p-values are plotted against."""

import re
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Floats

# An effect this many times the 99.9th percentile goes to the edge, or it would flatten the others.
_OUTLYING = 4
# Amounts such as mean counts, whose largest is this many times the median, need a logarithm.
_SKEWED = 30
# Between two chromosomes, as a share of the genome.
_GAP = 0.004
_AFTER_NUMBERS = ["X", "Y", "XY", "M", "MT"]


class Chromosome(NamedTuple):
    """It lies from `start` to `end` on the axis, where a place is `offset` plus its position."""

    name: str
    offset: float
    start: float
    end: float


class XAxis(NamedTuple):
    """A value for each row, NaN where it has none."""

    name: str
    values: Floats
    kind: Literal["effect", "ratio", "row", "linear", "log", "genome"]
    chromosomes: tuple[Chromosome, ...] = ()

    @property
    def is_effect(self) -> bool:
        """Whether it has a middle, at which there is no effect."""
        return self.kind in ("effect", "ratio")

    @property
    def is_log(self) -> bool:
        """Whether `scaled` is the values' log₂."""
        return self.kind in ("ratio", "log")

    def scaled(self) -> Floats:
        """Return the values on the scale on which the axis is even."""
        with np.errstate(divide="ignore"):
            return np.log2(self.values) if self.is_log else self.values

    def domain(self, scaled: Floats) -> tuple[float, float]:
        """Return the ends of the axis for those `scaled` values that are drawn."""
        if self.is_effect:
            return _around_zero(scaled)
        if self.kind == "row":
            return 0.0, float(self.values.max(initial=1))
        finite = scaled[np.isfinite(scaled)]
        low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
        return (low, high) if low < high else (low - max(abs(low), 1), high + max(abs(high), 1))


def of_numbers(name: str, values: Floats) -> XAxis:
    """Take any column."""
    positive = values[np.isfinite(values) & (values > 0)]
    is_skewed = positive.size and positive.max() / _SKEWED > np.median(positive)
    return XAxis(name, values, "log" if is_skewed and not (values < 0).any() else "linear")


def of_genome(chromosomes: NDArray[np.object_], positions: Floats) -> XAxis:
    """Lay the chromosomes end to end, in their usual order."""
    import pandas as pd

    codes, written = pd.factorize(chromosomes)
    names = [re.sub(r"(?i)^chr(?:om(?:osome)?)?[ _]?", "", each.strip()) for each in written]
    known = sorted(set(names) - {"", "NA", "."}, key=_usual_order)
    rank = pd.Index(known).get_indexer(pd.Index(names))[codes]
    placed = (rank >= 0) & np.isfinite(positions)
    ends = pd.Series(positions[placed]).groupby(rank[placed]).agg(["min", "max"])
    gap = max(_GAP * float((ends["max"] - ends["min"]).sum()), 1)

    offsets, laid, start = np.full(len(known) + 1, np.nan), [], 0.0
    for at, first, last in ends.itertuples():
        offsets[at] = start - first
        laid.append(Chromosome(known[at], start - first, start, start + last - first))
        start = laid[-1].end + round(gap)
    values = np.where(placed, offsets[rank] + positions, np.nan)
    return XAxis("chromosome", values, "genome", tuple(laid))


def _usual_order(name: str) -> tuple[int, int, str]:
    if name.isdecimal():
        return 0, int(name), ""
    if name.upper() in _AFTER_NUMBERS:
        return 1, _AFTER_NUMBERS.index(name.upper()), ""
    return 2, 0, re.sub(r"\d+", lambda digits: digits[0].zfill(9), name)


def _around_zero(effect: Floats) -> tuple[float, float]:
    """Return the effects that the axis spans: around 0 if both signs occur."""
    sizes = np.abs(effect[np.isfinite(effect)])
    largest = float(sizes.max(initial=0))
    if largest:
        usual = float(np.quantile(sizes[sizes > 0], 0.999, method="lower"))
        largest = min(largest, _OUTLYING * usual)
    reach = largest or 1.0
    has_negative, has_positive = bool((effect < 0).any()), bool((effect > 0).any())
    return -reach if has_negative else 0.0, reach if has_positive or not has_negative else 0.0
