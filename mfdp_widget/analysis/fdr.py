"""Adjusted p-values that control the false discovery rate, for comparison."""

from dataclasses import replace
from typing import Any, Literal

from mfdp_widget.analysis.diagnostics import issue_warnings
from mfdp_widget.analysis.diagnostics.verdict import decide
from mfdp_widget.analysis.options import check_choice
from mfdp_widget.analysis.settings import Settings
from mfdp_widget.engine.arrays import Floats
from mfdp_widget.engine.benjamini_hochberg import right_boundary_pi0, step_up
from mfdp_widget.engine.estimates import PI0_ESTIMATORS
from mfdp_widget.engine.methods import SIMES
from mfdp_widget.inputs.containers import repack, unpack
from mfdp_widget.inputs.values.validity import in_unit_interval

# BH assumes what Simes' test does, but cannot count tests that were left out.
_CHECKED_AS = replace(SIMES, takes=())


def bh(p: Any, *, allow: Any = None) -> Any:
    """Return Benjamini and Hochberg's adjusted p-values.

    Rejecting those at most alpha keeps the *mean* FDP, the false discovery rate, at or below
    alpha, under independence or positive dependence. Unlike γ, alpha must be chosen before seeing
    the data.

    Parameters
    ----------
    p : array_like
        The raw p-values of all the tests. Missing values are not counted.
    allow : str or list of str, optional
        As for `adjust`.

    Returns
    -------
    array_like
        In the container, shape and order of `p`; NaN where the p-value is missing.

    Examples
    --------
    >>> from mfdp_widget import compare
    >>> compare.bh([0.01, 0.02, 0.03, None, 0.5])
    [0.04, 0.04, 0.04, nan, 0.5]
    """
    values = _p_values(p, "compare.bh", allow)
    return repack(step_up(values.ravel()).reshape(values.shape), like=p)


def adaptive_bh(
    p: Any, *, method: Literal["storey", "median"] = "storey", allow: Any = None
) -> Any:
    """Return BH's adjusted p-values times an estimate of π₀: the paper's BH* and BH**.

    The estimate is taken at the first λ = 1 - t of 0, 0.05, ..., 0.95 at which it stops falling,
    and is capped at 1. Under strong positive dependence the false discovery rate can exceed its
    level. With no large p-value the estimate can be 0, and then so is every adjusted value.

    Parameters
    ----------
    p : array_like
        The raw p-values of all the tests. Missing values are not counted.
    method : {"storey", "median"}
        The estimate of π₀, as in `pi0`: Storey's gives BH*, and the median-unbiased one BH**.
    allow : str or list of str, optional
        As for `adjust`.

    Returns
    -------
    array_like
        In the container, shape and order of `p`; NaN where the p-value is missing.

    Examples
    --------
    >>> from mfdp_widget import compare
    >>> compare.adaptive_bh([0.01, 0.02, 0.03, 0.5], method="median")
    [0.01, 0.01, 0.01, 0.125]
    """
    estimator = PI0_ESTIMATORS[check_choice(method, "method", PI0_ESTIMATORS)]
    values = _p_values(p, "compare.adaptive_bh", allow)
    flat = values.ravel()
    return repack(step_up(flat, right_boundary_pi0(flat, estimator)).reshape(values.shape), like=p)


def _p_values(container: Any, taker: str, allow: Any) -> Floats:
    values, rows = unpack(container, taker)
    values, settings = in_unit_interval(values)[0], Settings(method=_CHECKED_AS, allow=allow)
    # BH is the user's own choice, and strong correlation, which it allows for, can look like a cut.
    settings = replace(settings, allow=(*settings.allow, "filtered", "zeros"))
    issue_warnings(decide(settings.p_values(values.ravel()), rows, settings).diagnostics)
    return values
