"""`Analysis`, the public wrapper of a `Fit`. It checks the arguments that users pass."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, overload

from numpy.typing import NDArray

from mfdp_widget.analysis.captions import described_settings
from mfdp_widget.analysis.fit import Fit
from mfdp_widget.analysis.maps.clusters import Clusters, at_threshold, largest_for
from mfdp_widget.analysis.options import (
    check_gamma,
    check_threshold,
    check_threshold_list,
    check_thresholds,
)
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.sets import set_bounds
from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.display.html_summary import html_summary
from mfdp_widget.engine.arrays import Counts, Floats
from mfdp_widget.engine.statement import proportion_false
from mfdp_widget.errors import InputError
from mfdp_widget.facade import Facade, wrap
from mfdp_widget.inputs.ids.sets import as_sets
from mfdp_widget.text import counted

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_Thresholds = Sequence[float] | NDArray[Any]


class Analysis(Facade[Fit]):
    """Bounds on false discoveries that all hold together, by default with 50% confidence.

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

    @property
    def m(self) -> int:
        """The number of p-values that are not missing, or `tested` if that was given."""
        return self._inner.m

    @property
    def method(self) -> str:
        """How the slope was set: "mirror", "pooled", "simes" or "resampling"."""
        return self._inner.settings.method.key

    @property
    def confidence(self) -> float:
        """The least chance that all the bounds hold together."""
        return float(self._inner.settings.confidence)

    @property
    def c(self) -> float:
        """The envelope's offset, before any allowance for rounding; 0 for "simes"."""
        return self._inner.c

    @property
    def t_range(self) -> tuple[float, float]:
        """The thresholds T = [s1, s2] that the bounds cover."""
        return self._inner.t_range

    @property
    def kappa(self) -> float:
        """The inverse slope κ of the plain envelope; infinite where that is 0 throughout."""
        return float(self._inner.envelope.line.kappa)

    @property
    def adjusted(self) -> Floats:
        """The smallest γ that rejects each row; infinite above s2, NaN if it is not tested."""
        fit, rest = self._inner, self._inner.dataset.rest
        return rest.adjusted(fit.envelope) if rest else fit.adjusted

    @property
    def contrasts(self) -> tuple[str, ...]:
        """The names of the contrasts, in order; empty if the data has none."""
        family = self._inner.dataset.contrasts
        return family.names if family else ()

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """What was seen in the input that bears on the result: warnings first, then notes."""
        return self._inner.diagnostics

    @overload
    def rejections(self, t: float) -> int: ...
    @overload
    def rejections(self, t: _Thresholds) -> Counts: ...
    def rejections(self, t: float | _Thresholds) -> Any:
        """Count the p-values that are at most `t`, a number or an array within `t_range`: R(t)."""
        thresholds = check_thresholds(t, self.t_range)
        return _shaped_like(thresholds, self._inner.envelope.rejections(thresholds.ravel()))

    @overload
    def bound(self, t: float) -> int: ...
    @overload
    def bound(self, t: _Thresholds) -> Counts: ...
    def bound(self, t: float | _Thresholds) -> Any:
        """Bound the false positives among p ≤ `t`, with its confidence: the envelope B'(t).

        With ``improved=False`` it is B(t), which can exceed the number of rejections.
        """
        thresholds = check_thresholds(t, self.t_range)
        return _shaped_like(thresholds, self._inner.envelope.bound(thresholds.ravel()))

    @overload
    def fdp(self, t: float) -> float: ...
    @overload
    def fdp(self, t: _Thresholds) -> Floats: ...
    def fdp(self, t: float | _Thresholds) -> Any:
        """Bound the FDP of p ≤ `t`, with its confidence. It is 0 where nothing is rejected."""
        thresholds = check_thresholds(t, self.t_range)
        flat = thresholds.ravel()
        fdp = proportion_false(
            self._inner.envelope.bound(flat), self._inner.envelope.rejections(flat)
        )
        return _shaped_like(thresholds, fdp)

    def reject(self, gamma: float) -> Selection:
        """Return the largest set {p ≤ t} whose FDP is at most `gamma`, with its confidence."""
        return wrap(Selection, self._inner.reject(check_gamma(gamma)))

    def at(self, t: float) -> Selection:
        """Return the set {p ≤ `t`} with its bound, for one threshold within `t_range`."""
        return wrap(Selection, self._inner.at(check_threshold(t, self.t_range)))

    def select(self, ids_or_mask: Any) -> Selection:
        """Return any set of hypotheses with its bound, however the set was chosen.

        Parameters
        ----------
        ids_or_mask : array_like
            Identifiers, or True and False for each row of the input. A row whose p-value is
            missing or above s2 stays in the set, and counts as possibly false.
        """
        return wrap(Selection, self._inner.select(ids_or_mask))

    def sets(self, sets: Any) -> pd.DataFrame:
        """Bound the false positives in each of many sets. All the bounds hold together.

        Parameters
        ----------
        sets : dict, path or array
            A list of ids for each name, or a GMT file; or a whole number for each p-value, in
            their shape or as an atlas' image, which labels its region, with 0 for none.

        Returns
        -------
        pandas.DataFrame
            A row for each set, in the order given. `size` counts its rows in the data, and
            `unknown` its ids that are not there. `false_positives` (at most), `true_discoveries`
            (at least) and `fdp` (at most) are those of `select` on the known ids, and hold with
            the stated `confidence`. If they do not, a column `caveat` says why.

        Warns
        -----
        MFDPWarning
            If the sets write their ids in another way than the data.
        """
        return set_bounds(self._inner, as_sets(sets))

    def clusters(
        self, gamma: float | None = None, threshold: float | None = None, neighbours: Any = None
    ) -> Clusters:
        """Bound the clusters of a map: connected sets of tests with small p-values and one sign.

        Parameters
        ----------
        gamma : float, optional
            Find the largest clusters, at any threshold up to s2, whose FDP is at most this.
        threshold : float, optional
            Or find all the clusters of the tests with p ≤ this.
        neighbours : int or sparse matrix, optional
            How many neighbours a test has: 6, 18 or 26 in a volume, 4 or 8 in a plane. By default,
            all that touch it. Or an adjacency matrix, of all the tests or of their last axis.

        Returns
        -------
        Clusters
            Their bounds hold together with all the others, so any of these may be tried in turn.
        """
        if (gamma is None) == (threshold is None):
            raise InputError("Pass either gamma=, for the largest clusters, or threshold=.")
        if gamma is not None:
            return wrap(Clusters, largest_for(self._inner, check_gamma(gamma), neighbours))
        t = check_threshold(threshold, (0, 1))
        return wrap(Clusters, at_threshold(self._inner, t, neighbours))

    def to_frame(self) -> pd.DataFrame:
        """Return the columns id, effect (if any), p and adjusted, on the index of the input.

        A family has the column contrast in front. A row that `where` leaves out has no adjusted
        value.
        """
        fit, rest = self._inner, self._inner.dataset.rest
        return rest.to_frame(fit.envelope) if rest else _frame(fit)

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
        from mfdp_widget.display.plot import plot_envelope  # matplotlib takes a while to load.

        fit = self._inner
        gamma, markers = check_gamma(gamma), check_threshold_list(thresholds, self.t_range)
        sentence = fit.sentences.rejection(fit.envelope.reject(gamma))
        return plot_envelope(fit.envelope, fit.promise, gamma, markers, sentence, axes, xscale)

    def __repr__(self) -> str:
        fit = self._inner
        listed = ", ".join(f"{name}={value}" for name, value in described_settings(fit).items())
        codes = ", ".join(found.code for found in fit.verdict.warnings)
        warnings = f"; warnings: {codes}" if codes else ""
        caveat = f". {fit.promise.caveat}" if fit.promise.caveat else ""
        family = (
            f" in {counted(len(self.contrasts), 'contrast', 'contrasts')}" if self.contrasts else ""
        )
        return f"<Analysis of {self.m:,} p-values{family}: {listed}{warnings}{caveat}>"

    def _repr_html_(self) -> str:
        fit = self._inner
        family = {"contrasts": f"{len(self.contrasts):,}"} if self.contrasts else {}
        cells = {"p-values": f"{self.m:,}", **family, **described_settings(fit)}
        remarks = [fit.promise.caveat, *(found.message for found in fit.verdict.warnings)]
        return html_summary(f"Analysis, with {fit.promise.level}", cells, remarks)


def _frame(fit: Fit) -> pd.DataFrame:
    import pandas as pd

    rows, index = fit.dataset, fit.dataset.layout.index
    columns = {
        "contrast": rows.contrasts.name_of_each() if rows.contrasts else None,
        "id": rows.ids,
        "effect": rows.effect,
        "p": rows.given_p,
        "adjusted": fit.adjusted,
    }
    present = {name: values for name, values in columns.items() if values is not None}
    try:
        return pd.DataFrame(present, index=index)
    except UnicodeEncodeError:  # pandas' type for text cannot hold half a surrogate pair.
        texts = present.keys() & {"contrast", "id"}
        as_objects = {name: pd.Series(present[name], index, dtype=object) for name in texts}
        return pd.DataFrame(present | as_objects, index=index)


def _shaped_like(thresholds: Floats, values: NDArray[Any]) -> Any:
    return values.reshape(thresholds.shape) if thresholds.ndim else values.item()
