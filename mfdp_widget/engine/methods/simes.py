"""Closed testing with Simes' test. Its shortcut is the subset bound of a line of slope h/α."""

import math
from bisect import bisect_left
from fractions import Fraction

from mfdp_widget.engine.line import Line, widened
from mfdp_widget.engine.methods.method import Construction, Method, MethodSettings
from mfdp_widget.engine.numerics.sorting import run_ends
from mfdp_widget.engine.p_values import PValues


def _fit(p: PValues, options: MethodSettings) -> Line:
    """Find h, the largest i for which Simes' test keeps the i largest p-values."""
    alpha, digits = 1 - options.confidence, p.digits
    # Only a value up to α can reject, and the last of its ties does so first.
    ordered = p.sorted_up_to(float(alpha))
    ends = run_ends(ordered)
    candidates, larger = ordered[ends], p.m - 1 - ends

    def line(h: int) -> Line:
        kappa = alpha / h if h else math.inf
        return widened(Line(p.tails, Fraction(0), kappa, strict=True), digits)

    def rejects(i: int) -> bool:
        ranks = i - larger
        return bool((line(i).bound(candidates) < ranks).any())

    # Adding a smaller p-value never undoes a rejection, so the sizes can be bisected.
    return line(bisect_left(range(1, p.m + 1), True, key=rejects))


def _explain(line: Line) -> Construction:
    return Construction(
        summary="The line that Simes' test sets",
        explanation=(
            "Simes' test, at a level α of one minus the confidence, finds the most p-values, h, "
            "that could all be null. Fewer than h·t/α nulls then lie up to t, for every t at once. "
            f"Here the slope is {float(1 / line.kappa):,.0f}."
        ),
    )


SIMES = Method(
    key="simes",
    name="Simes",
    idea="Closed testing",
    title="closed testing with Simes' test (Goeman et al., 2019)",
    assumption="independent or positively dependent p-values",
    citation=(
        "Goeman, J. J., Meijer, R. J., Krebs, T. J. P. and Solari, A. (2019). Simultaneous control "
        "of all false discovery proportions in large-scale multiple hypothesis testing. "
        "Biometrika 106(4), 841–856."  # noqa: RUF001
    ),
    fit=_fit,
    explain=_explain,
    takes=("tested",),
    confidences=(0.5, 0.95),
    any_confidence=True,
    allows_linked=True,
    proves_direction=True,
)
