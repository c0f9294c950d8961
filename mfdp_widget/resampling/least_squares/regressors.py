"""What each row is fitted on, as vectors over its values, and how a null copy rearranges them."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.engine.arrays import Counts, Floats, Mask
from mfdp_widget.resampling.least_squares.projection import IN_SPAN, orthonormal, without


class Place(NamedTuple):
    """Where a contrast's `units` stand among those of its whole family.

    A copy may hand one of them the design of a unit that the contrast lacks. So each unit of the
    family has, in `stand_ins`, the contrast's own unit that is most like it. `has_gaps` says
    whether that can happen.
    """

    units: Counts
    stand_ins: Counts
    has_gaps: bool


@dataclass(frozen=True, eq=False)
class Regressors:
    """Both sets of vectors are orthonormal, and orthogonal to each other.

    A *unit* is what a copy moves: a sample, or a subject with one value or several in a row.

    Attributes
    ----------
    nuisance : ndarray
        Spans the strata, and all of the design that is not tested.
    tested : ndarray
        Spans what is left of the contrast once that is taken out.
    scale : float
        With one tested vector, its coefficient is the effect times this.
    strata : ndarray
        Each unit's stratum, within which it is permuted.
    groups : dict
        The values of each group that is compared, which might differ in spread.
    flips : bool
        Whether the units change sign too.
    place : Place or None
        None if it has all the units of its family.
    """

    nuisance: Floats
    tested: Floats
    scale: float
    strata: Counts
    groups: dict[str, Mask] = field(default_factory=dict)
    flips: bool = False
    place: Place | None = None

    @classmethod
    def of(cls, nuisance: Floats, contrast: Floats, strata: Counts, **more: Any) -> "Regressors":
        """Take an orthonormal `nuisance` out of the contrast. What it holds of that becomes 0."""
        lengths = np.linalg.norm(contrast, axis=1, keepdims=True)
        left = without(nuisance, without(nuisance, contrast / np.where(lengths, lengths, 1)))
        tested, shares = orthonormal(left)
        return cls(nuisance, tested, float(shares[0] * lengths[0, 0]), strata, **more)

    @property
    def is_estimable(self) -> bool:
        """Whether all of the contrast can be told from the nuisance."""
        return bool(self.tested.any(axis=1).all())

    @property
    def df(self) -> int:
        """The residual degrees of freedom of a row with nothing missing."""
        return int(self.tested.shape[1]) - len(self.nuisance) - len(self.tested)

    @property
    def has_intercept(self) -> bool:
        """Whether a row may be shifted with no change to its test."""
        return bool(np.abs(without(self.nuisance, np.ones_like(self.tested[:1]))).max() < IN_SPAN)

    @property
    def has_covariates(self) -> bool:
        """Whether anything is adjusted for that the rearrangements do not keep as it is."""
        return len(self.nuisance) > (0 if self.flips else self.strata.max() + 1)

    @property
    def has_gaps(self) -> bool:
        """Whether it lacks a unit that its own may be swapped with."""
        return bool(self.place and self.place.has_gaps)

    @property
    def shares(self) -> Floats:
        """Each value's share of the weight in the test."""
        shares: Floats = np.square(self.tested).mean(axis=0)
        return shares

    @property
    def by_unit(self) -> Floats:
        """The tested vectors, with a row for each unit of the family."""
        own = self.tested.T.reshape(self.strata.size, -1)
        return own[self.place.stand_ins] if self.place else own

    def rearranged(self, sources: NDArray[Any]) -> Floats:
        """Return `tested` under each rearrangement, with the nuisance taken out again.

        A source beyond the last unit stands for a unit with its sign flipped. A vector becomes 0
        if it lands in the span of the nuisance.
        """
        sources = sources[:, self.place.units] if self.place else sources
        moved = np.vstack([self.by_unit, -self.by_unit])[sources]
        moved = moved.reshape(len(sources), -1, len(self.tested)).swapaxes(1, 2)
        return orthonormal(without(self.nuisance, moved))[0]
