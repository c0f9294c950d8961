"""Estimates at one threshold that is fixed beforehand: `pi0` and `pointwise`."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from mfdp_widget.analysis.diagnostics import issue_warnings
from mfdp_widget.analysis.fit import Fit, fit_dataset
from mfdp_widget.analysis.options import check_choice, check_proportion, check_weight
from mfdp_widget.analysis.selection import Selection
from mfdp_widget.analysis.settings import Function, Settings
from mfdp_widget.analysis.subset import Subset
from mfdp_widget.engine.estimates import PI0_ESTIMATORS, count, true_discoveries
from mfdp_widget.engine.methods import MIRROR
from mfdp_widget.engine.numerics.reflection import Reflection
from mfdp_widget.errors import InputError
from mfdp_widget.facade import wrap
from mfdp_widget.inputs.loading import as_dataset

_ONE_THRESHOLD = "Valid only for one threshold, fixed before seeing the data."
# These count a whole tail, so unlike the envelope they do not lean on the few largest values.
_AT_ONE_THRESHOLD = replace(MIRROR, leans_on_largest=False)


def pi0(
    p: Any,
    *,
    t: float = 0.5,
    method: Literal["median", "storey"] = "median",
    weight: str | Function | None = None,
    allow: Any = None,
) -> float:
    """Estimate π₀, the share of the hypotheses that are true nulls.

    Parameters
    ----------
    p : array_like, table or Hypotheses
        The raw p-values of all the tests. Missing values are not counted.
    t : float
        The width of the tails that are counted; Storey's λ is 1 - t. Choose it before seeing the
        data.
    method : {"median", "storey"}
        The median-unbiased (#{p > t} + #{p ≥ 1 - t})/m, which π₀ does not exceed with 50%
        confidence; or Storey's #{p > 1 - t}/(m·t).
    weight : {"1", "x", "x^2"} or callable, optional
        For the median-unbiased estimate, a non-decreasing ψ ≥ 0 on [0, ½]. A p-value then counts
        for ψ of its distance from ½. Choose it before seeing the data.
    allow : str or list of str, optional
        As for `adjust`.

    Returns
    -------
    float
        The estimate, capped at 1.

    Raises
    ------
    InputError
        If a value is no p-value, an option is out of range, or the table was cut.

    Warns
    -----
    MFDPWarning
        If the tests look linked, or few p-values are large.

    Examples
    --------
    >>> from mfdp_widget import pi0
    >>> p = [0.001, 0.002, 0.01, 0.03, 0.1, 0.3, 0.45, 0.6, 0.7, 0.9]
    >>> pi0(p, t=0.2), pi0(p, t=0.2, method="storey")
    (0.6, 0.5)
    """
    estimator = PI0_ESTIMATORS[check_choice(method, "method", PI0_ESTIMATORS)]
    t, psi = check_proportion(t, "t"), check_weight(weight)
    if method == "storey" and not t:
        raise InputError("Storey's estimate divides by t, so t must be above 0.")
    if method == "storey" and psi is not None:
        raise InputError('A weight needs method="median": Storey\'s estimate takes none.')

    values = _examined(p, Settings(method=_AT_ONE_THRESHOLD, allow=allow)).dataset.p
    if psi is None:
        return float(min(estimator(values, t), Fraction(1)))
    m = count(~np.isnan(values))
    return (m - true_discoveries(values, t, Reflection(), psi)) / m


def pointwise(
    p: Any,
    t: float,
    *,
    weight: str | Function | None = None,
    permutations: int | None = None,
    allow: Any = None,
) -> Selection:
    """Bound the false positives among p ≤ `t` by V̄(t) = #{p ≥ 1 - t}, with 50% confidence.

    **It is valid for one threshold, fixed before seeing the data.** To try several, or to choose
    after looking, use ``analyze(p).at(t)``, whose bounds are larger but hold together.

    Parameters
    ----------
    p : array_like, table or Hypotheses
        The raw p-values of all the tests, in any form that `analyze` takes.
    t : float
        The threshold, from 0 to 1.
    weight : {"1", "x", "x^2"} or callable, optional
        A non-decreasing ψ ≥ 0 on [0, ½]. The bound is then the most rejections whose weights
        ψ(½ - p) sum to no more than the upper tail's. Choose it before seeing the data.
    permutations : int, optional
        The n behind permutation p-values (b + 1)/(n + 1), as for `adjust`.
    allow : str or list of str, optional
        As for `adjust`.

    Returns
    -------
    Selection
        Its `false_positives` is V̄(t), or R(t) if that is less. Its `fdp` is the median-unbiased
        estimate of the FDP.

    Raises
    ------
    InputError
        If a value is no p-value, an option is out of range, or the table was cut.

    Warns
    -----
    MFDPWarning
        If the tests look linked, or few p-values are large.

    Examples
    --------
    >>> from mfdp_widget import pointwise
    >>> rejected = pointwise([0.001, 0.002, 0.01, 0.05, 0.6, 0.95], 0.05)
    >>> rejected.size, rejected.false_positives, rejected.fdp
    (4, 1, 0.25)
    """
    t, psi = check_proportion(t, "The threshold t"), check_weight(weight)
    settings = Settings(permutations=permutations, method=_AT_ONE_THRESHOLD, allow=allow)
    fit = _examined(p, settings)
    size = count(fit.dataset.p <= t)
    bound = size - true_discoveries(fit.dataset.p, t, settings.reflection, psi)
    promise = replace(fit.promise, method=MIRROR, proviso=_ONE_THRESHOLD)
    return wrap(Selection, Subset(size, bound, t, dataset=fit.dataset, promise=promise))


def _examined(data: Any, settings: Settings) -> Fit:
    """Take the data as `analyze` does, which refuses what makes an estimate meaningless."""
    fit = fit_dataset(as_dataset(data), settings)
    issue_warnings(fit.verdict.warnings)
    return fit
