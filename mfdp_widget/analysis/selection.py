"""A set of hypotheses with its bound."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from mfdp_widget.analysis.overlaps import Overlaps
from mfdp_widget.analysis.parts import SIGNS
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.display.html_summary import html_summary
from mfdp_widget.engine.arrays import Mask
from mfdp_widget.errors import InputError
from mfdp_widget.facade import Facade, wrap
from mfdp_widget.text import show_number

if TYPE_CHECKING:
    import pandas as pd


class NoDirectionError(InputError, AttributeError):
    """As an `AttributeError`, it spares `hasattr` and the tools that list an object's members."""


class Selection(Facade[Subset]):
    """A set of hypotheses, and what holds for it with the stated `confidence`.

    Get one from `Analysis.reject`, `Analysis.at` or `Analysis.select`. The bounds of all the
    selections of one analysis hold together.
    """

    @property
    def confidence(self) -> float:
        """The probability with which the bounds hold: 0.5, unless a comparator made the set."""
        return float(self._inner.promise.confidence)

    @property
    def size(self) -> int:
        """How many hypotheses are in the set."""
        return self._inner.size

    @property
    def threshold(self) -> float | None:
        """The t for which the set is {p ≤ t}; None for a chosen subset or if γ rejects nothing."""
        return self._inner.threshold

    @property
    def false_positives(self) -> int:
        """With that confidence, at most this many in the set are true nulls."""
        return self._inner.false_positives

    @property
    def true_discoveries(self) -> int:
        """With that confidence, at least this many in the set are real."""
        return self._inner.true_discoveries

    @property
    def fdp(self) -> float:
        """With that confidence, the false discovery proportion is at most this; 0 if empty."""
        return self._inner.fdp

    @property
    def mask(self) -> Mask:
        """True for each row of the input that is in the set."""
        mask: Mask = self._inner.mask
        return mask

    @property
    def ids(self) -> NDArray[Any]:
        """The identifiers in the set, in input order."""
        return self._inner.ids

    @property
    def up(self) -> Selection:
        """Those in the set whose test points up. One that truly goes down counts as false.

        It needs two-sided p-values, and signed effects or ratios. Its bound is proved for "simes"
        and "pooled" on independent z or t tests, and otherwise rests on simulations.
        """
        return self._pointing("up")

    @property
    def down(self) -> Selection:
        """Those in the set whose test points down; see `up`."""
        return self._pointing("down")

    def _pointing(self, direction: str) -> Selection:
        try:
            return wrap(Selection, self._inner.pointing(SIGNS[direction]))
        except InputError as error:
            raise NoDirectionError(str(error)) from None

    def within(self, name: str | int) -> Selection:
        """Return the set's rows in one of `Analysis.contrasts`, with their own bound."""
        return wrap(Selection, self._inner.within(name))

    def overlaps(self) -> pd.DataFrame:
        """Bound, for each pair of contrasts, the ids that are in the set in both.

        Returns
        -------
        pandas.DataFrame
            A row for each pair, by their names. Of those `size` ids, at least `true_discoveries`
            are real in both contrasts and at most `false_positives` are not, with the stated
            `confidence`. The bounds hold together with all the others of the analysis.
        """
        return Overlaps(self._inner).to_frame()

    def __repr__(self) -> str:
        promise = self._inner.promise
        caveat = f". {promise.doubt}" if promise.doubt else ""
        if overlap := self._inner.overlap:
            shared = overlap.statement
            return (
                f"<Selection of {shared.size:,} ids in both {overlap.contrasts}: with "
                f"{promise.level}, at most {shared.false_positives:,} not real in both{caveat}>"
            )
        return (
            f"<Selection of {self.size:,}: with {promise.level}, "
            f"at most {self.false_positives:,} false{caveat}>"
        )

    def _repr_html_(self) -> str:
        stated, overlap = self._inner.stated, self._inner.overlap
        cells = {
            "ids in both": overlap.contrasts if overlap else None,
            "threshold": None if self.threshold is None else _up_to(self.threshold),
            "size": f"{stated.size:,}",
            "false, at most": f"{stated.false_positives:,}",
            "true, at least": f"{stated.true_discoveries:,}",
            "FDP, at most": f"{stated.fdp:.3g}",
        }
        promise = self._inner.promise
        return html_summary(f"Selection, with {promise.level}", cells, [promise.doubt])


def _up_to(threshold: float) -> str:
    """Write a typed threshold in full, and one that is a computed p-value to three digits."""
    is_typed = threshold == float(f"{threshold:.6g}")
    return f"p ≤ {show_number(threshold)}" if is_typed else f"p ≤ about {threshold:.3g}"
