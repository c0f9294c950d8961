"""One fitted envelope, and the questions that it answers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from mfdp_widget.analysis.selection import Selection
from mfdp_widget.engine.arrays import Counts, Floats, read_only
from mfdp_widget.engine.envelope import Envelope, proportion_false
from mfdp_widget.immutable import Immutable
from mfdp_widget.inputs.hypotheses import Hypotheses
from mfdp_widget.inputs.options import check_gamma, check_threshold, check_thresholds
from mfdp_widget.inputs.rows import find_rows

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_Thresholds = Sequence[float] | NDArray[Any]


class Analysis(Immutable):
    """Bounds on false discoveries that all hold together with 50% confidence.

    Get one from `analyze`. Targets, thresholds and subsets may be chosen after looking at the data.

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> analysis = mfdp.analyze(mfdp.example("platelets"))
    >>> analysis.reject(0.05)
    <Selection of 65: with 50% confidence, at most 3 false>
    >>> analysis.at(0.001)
    <Selection of 176: with 50% confidence, at most 18 false>
    """

    def __init__(self, hypotheses: Hypotheses, envelope: Envelope) -> None:
        self._hypotheses = hypotheses
        self._envelope = envelope

    @property
    def m(self) -> int:
        """The number of p-values that are not missing."""
        return self._envelope.line.m

    @property
    def c(self) -> float:
        """The envelope's offset."""
        return float(self._envelope.line.c)

    @property
    def t_range(self) -> tuple[float, float]:
        """The thresholds T = [s1, s2] that the bounds cover."""
        return self._envelope.t_range

    @property
    def kappa(self) -> float:
        """The inverse slope κ of the plain envelope; infinite if no p-value is 1 - s2 or more."""
        kappa = self._envelope.line.kappa
        return math.inf if kappa is None else float(kappa)

    @cached_property
    def adjusted(self) -> Floats:
        """The smallest γ that rejects each row; infinite above s2, NaN where missing."""
        return read_only(self._envelope.adjust(self._hypotheses.p))

    @overload
    def rejections(self, t: float) -> int: ...
    @overload
    def rejections(self, t: _Thresholds) -> Counts: ...
    def rejections(self, t: float | _Thresholds) -> Any:
        """Count the p-values that are at most `t`, a number or an array within `t_range`: R(t)."""
        thresholds = check_thresholds(t, self.t_range)
        return _shaped_like(thresholds, self._envelope.rejections(thresholds.ravel()))

    @overload
    def bound(self, t: float) -> int: ...
    @overload
    def bound(self, t: _Thresholds) -> Counts: ...
    def bound(self, t: float | _Thresholds) -> Any:
        """Bound the false positives among p ≤ `t`, with 50% confidence: the envelope B'(t).

        With ``improved=False`` it is B(t), which can exceed the number of rejections.
        """
        thresholds = check_thresholds(t, self.t_range)
        return _shaped_like(thresholds, self._envelope.bound(thresholds.ravel()))

    @overload
    def fdp(self, t: float) -> float: ...
    @overload
    def fdp(self, t: _Thresholds) -> Floats: ...
    def fdp(self, t: float | _Thresholds) -> Any:
        """Bound the FDP of p ≤ `t`, with 50% confidence. It is 0 where nothing is rejected."""
        thresholds = check_thresholds(t, self.t_range)
        flat = thresholds.ravel()
        fdp = proportion_false(self._envelope.bound(flat), self._envelope.rejections(flat))
        return _shaped_like(thresholds, fdp)

    def reject(self, gamma: float) -> Selection:
        """Return the largest set {p ≤ t} whose FDP is at most `gamma`, with 50% confidence."""
        threshold = self._envelope.threshold_for(check_gamma(gamma))
        if threshold is None:
            return Selection(self._hypotheses, size=0, bound=0)
        return self._up_to(threshold)

    def at(self, t: float) -> Selection:
        """Return the set {p ≤ `t`} with its bound, for one threshold within `t_range`."""
        return self._up_to(check_threshold(t, self.t_range))

    def _up_to(self, threshold: float) -> Selection:
        t = np.array([threshold])
        size, bound = self._envelope.rejections(t).item(), self._envelope.bound(t).item()
        return Selection(self._hypotheses, size=size, bound=bound, threshold=threshold)

    def select(self, ids_or_mask: Any) -> Selection:
        """Return any set of hypotheses with its bound, however the set was chosen.

        Parameters
        ----------
        ids_or_mask : array_like
            Identifiers, or True and False for each row of the input. A row whose p-value is
            missing or above s2 stays in the set, and counts as possibly false.
        """
        mask = find_rows(self._hypotheses, ids_or_mask)
        p = self._hypotheses.p[mask]
        return Selection(
            self._hypotheses, size=p.size, bound=self._envelope.subset_bound(p), mask=mask
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the columns id, effect (if any), p and adjusted, on the index of the input."""
        import pandas as pd

        rows = self._hypotheses
        columns = {"id": rows.ids, "effect": rows.effect, "p": rows.p, "adjusted": self.adjusted}
        present = {name: values for name, values in columns.items() if values is not None}
        return pd.DataFrame(present, index=rows._index)

    def plot(
        self,
        gamma: float = 0.05,
        *,
        thresholds: Iterable[float] = (),
        axes: Iterable[Axes] | None = None,
        xscale: Literal["log", "linear"] = "log",
    ) -> tuple[Axes, Axes]:
        """Draw the envelope and the adjusted p-values with matplotlib.

        Parameters
        ----------
        gamma : float
            The target FDP, whose rejected region is shaded.
        thresholds : list of float
            Thresholds to mark, within `t_range`.
        axes : pair of matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.
        xscale : {"log", "linear"}
            The scale of the thresholds and the counts.

        Returns
        -------
        envelope, adjusted : matplotlib.axes.Axes
            To save them, use ``envelope.figure.savefig(path)``.
        """
        from mfdp_widget.analysis.plot import plot_analysis

        return plot_analysis(self, gamma, thresholds=thresholds, axes=axes, xscale=xscale)

    def __repr__(self) -> str:
        plain = "" if self._envelope.improved else ", improved=False"
        return f"<Analysis of {self.m:,} p-values: c={self.c:.3g}, t_range={self.t_range}{plain}>"


def _shaped_like(thresholds: Floats, values: NDArray[Any]) -> Any:
    return values.reshape(thresholds.shape) if thresholds.ndim else values.item()
