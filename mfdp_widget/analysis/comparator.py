"""Other methods that bound the false positives in a set, each at its own confidence."""

from typing import Any

from mfdp_widget.analysis.analysis import Analysis
from mfdp_widget.analysis.diagnostics import issue_warnings
from mfdp_widget.analysis.fit import fit_dataset
from mfdp_widget.analysis.options import check_alpha, check_proportion
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.engine.methods.katsevich_ramdas import KATSEVICH_RAMDAS
from mfdp_widget.engine.methods.method import Method
from mfdp_widget.engine.methods.simes import SIMES
from mfdp_widget.engine.numerics.decimals import as_fraction
from mfdp_widget.facade import Facade, unwrap, wrap
from mfdp_widget.inputs.loading import as_dataset


class Comparator(Facade[Analysis]):
    """Another method's bounds, which all hold together with confidence 1 - alpha.

    Get one from `simes` or `katsevich_ramdas`. It answers the same three questions as an
    `Analysis`, for thresholds anywhere in [0, 1].
    """

    def __init__(self, name: str, analysis: Analysis) -> None:
        self._name, self._inner, self._promise = name, analysis, unwrap(analysis).promise

    @property
    def alpha(self) -> float:
        """The most that the chance of any bound failing can be."""
        return float(1 - self._promise.confidence)

    @property
    def confidence(self) -> float:
        """1 - alpha."""
        return float(self._promise.confidence)

    def reject(self, gamma: float) -> Selection:
        """Return the largest set {p ≤ t} whose bound on the FDP is at most `gamma`."""
        return self._inner.reject(gamma)

    def at(self, t: float) -> Selection:
        """Return the set {p ≤ `t`} with its bound."""
        return self._inner.at(check_proportion(t, "The threshold t"))

    def select(self, ids_or_mask: Any) -> Selection:
        """Return any set of hypotheses with its bound, however the set was chosen.

        Parameters
        ----------
        ids_or_mask : array_like
            Identifiers (positions, if the data has none), or True and False for each row. A row
            whose p-value is missing stays in the set, and counts as possibly false.
        """
        return self._inner.select(ids_or_mask)

    def __repr__(self) -> str:
        caveat = f". {self._promise.caveat}" if self._promise.caveat else ""
        return f"<{self._name} on {self._inner.m:,} p-values: alpha={self.alpha}{caveat}>"


def simes(p: Any, alpha: float = 0.05, *, allow: Any = None) -> Comparator:
    """Fit closed testing with Simes' test (Goeman, Meijer, Krebs and Solari), in O(m log m).

    It assumes independent or positively dependent p-values. It is ``analyze(p, method="simes")``
    with thresholds from 0 to 1, and so allows for rounding.

    Parameters
    ----------
    p : array_like, table or Hypotheses
        The raw p-values of all the tests, in any form that `analyze` takes.
    alpha : float
        The bounds hold together with confidence 1 - alpha. Use 0.5 to compare like with like.
    allow : str or list of str, optional
        As for `adjust`.

    Returns
    -------
    Comparator

    Examples
    --------
    >>> from mfdp_widget import compare
    >>> compare.simes([0.00102, 0.00954, 0.04121, 0.30715, 0.81236]).select([0, 1, 2])
    <Selection of 3: with 95% confidence, at most 1 false>
    """
    analysis = _on_whole_range(p, SIMES, alpha, allow, improved=True)
    return Comparator("Closed testing with Simes", analysis)


def katsevich_ramdas(p: Any, alpha: float = 0.05, *, allow: Any = None) -> Comparator:
    """Fit Katsevich and Ramdas's bound V(t) ≤ ⌊k(1 + m·t)⌋.

    Here k = ln(1/alpha)/ln(1 + ln(1/alpha)). The bound assumes independent p-values, and **is
    proved for alpha ≤ 0.31 only**, although the paper compares with it at 0.5. Above 0.31 each
    result says so.

    `at` and `reject` use the bound as it stands. `select` uses the best threshold for the set, so
    for the same set it can be lower.

    Parameters
    ----------
    p : array_like, table or Hypotheses
        The raw p-values of all the tests, in any form that `analyze` takes.
    alpha : float
        The bounds hold together with confidence 1 - alpha.
    allow : str or list of str, optional
        As for `adjust`.

    Returns
    -------
    Comparator

    Examples
    --------
    >>> import mfdp_widget as mfdp
    >>> from mfdp_widget import compare
    >>> compare.katsevich_ramdas(mfdp.example("platelets")).at(0.001)
    <Selection of 176: with 95% confidence, at most 23 false>
    """
    analysis = _on_whole_range(p, KATSEVICH_RAMDAS, alpha, allow, improved=False)
    return Comparator(KATSEVICH_RAMDAS.name, analysis)


def _on_whole_range(
    p: Any, method: Method, alpha: float, allow: Any, *, improved: bool
) -> Analysis:
    confidence = 1 - as_fraction(check_alpha(alpha))
    settings = Settings(
        t_range=(0, 1), improved=improved, method=method, confidence=confidence, allow=allow
    )
    fit = fit_dataset(as_dataset(p), settings)
    issue_warnings(fit.verdict.warnings)
    return wrap(Analysis, fit)
