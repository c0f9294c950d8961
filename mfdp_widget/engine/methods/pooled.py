"""The pooled envelope: the whole upper half counts the nulls, and their number sets the slope.

It goes beyond the paper. `docs/proofs.md` has the proof.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from mfdp_widget.engine.line import Line, widened
from mfdp_widget.engine.methods.method import Construction, Method, MethodSettings, exact_offset
from mfdp_widget.engine.methods.mirror import MIRROR
from mfdp_widget.engine.numerics.binomial import Outcomes, fair_cdf
from mfdp_widget.engine.numerics.six_digits import least_with_at_most
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.text import lies_or_lie, show_large, show_percent

# The two ways to fail share one half: more nulls than counted, and a count above the line.
_MORE_NULLS, _CROSSING = 0.01, 0.49


@dataclass(frozen=True, eq=False, kw_only=True)
class _PooledLine(Line):
    upper_half: int
    nulls: int
    slope: Fraction


def most_nulls(upper_half: int, m: int) -> int:
    """Return the largest n ≤ m with P(Binomial(n, ½) ≤ N) > 0.01, for N p-values from ½ up."""
    z = 2.33  # The normal approximation leaves a step or two to take.
    n = min(int(((z + math.sqrt(z * z + 8 * upper_half + 4)) / 2) ** 2), m)
    while n < m and fair_cdf(upper_half, n + 1) > _MORE_NULLS:
        n += 1
    while n > 2 * upper_half and fair_cdf(upper_half, n) <= _MORE_NULLS:
        n -= 1
    return n


def crossing_chance(outcomes: Outcomes, n: int, a: float, b: float) -> float:
    """Return the chance that the count of n independent uniform values ever exceeds a + bt."""
    spare = a + b - n
    if spare <= 0 or a >= n:
        return float(a < n)
    start = int(outcomes.j.searchsorted(a, side="right"))
    meets = outcomes.probabilities((outcomes.j[start:] - a) / b, start)
    # The term for j = n stands apart.
    return float(spare * (meets / (spare + outcomes.others[start:])).sum() + ((n - a) / b) ** n)


@lru_cache(maxsize=1024)  # A simulation asks for the same few again and again.
def least_slope(n: int, c: float) -> Fraction:
    """Return the least b, rounded up to six digits, at which b·(t + c) is crossed seldom enough."""
    outcomes = Outcomes(n)
    return least_with_at_most(
        _CROSSING,
        lambda b: crossing_chance(outcomes, n, b * c, b),
        low=n / (1 + c),
        high=n / max(_CROSSING, c),
        # A rough fit to the solutions. It saves steps, and has no bearing on the result.
        guess=n * (1 + 1.04 / (1 + 2.65 * n * c)) / (1 + c),
    )


def _fit(p: PValues, options: MethodSettings) -> Line:
    c, upper_half = exact_offset(options.c, p.m), p.count_reaching(0.5)
    nulls = most_nulls(upper_half, p.m)
    b = least_slope(nulls, float(c))
    line = _PooledLine(p.tails, c, 1 / b, upper_half=upper_half, nulls=nulls, slope=b)
    return widened(line, p.digits)


def _explain(line: Line) -> Construction:
    assert isinstance(line, _PooledLine)
    return Construction(
        summary="The line that the upper half of the p-values sets",
        explanation=(
            f"At least half of all nulls are expected from ½ up. Of the {line.tails.m:,} tests, "
            f"{line.upper_half:,} {lies_or_lie(line.upper_half)} there, so at most "
            f"{line.nulls:,} are null, but for a chance of "
            f"{show_percent(_MORE_NULLS)}. The count of so many independent nulls ever rises "
            f"above the line of slope {show_large(float(line.slope))} with a chance of "
            f"{show_percent(_CROSSING)}. No single p-value near 1 holds this line up."
        ),
    )


POOLED = Method(
    key="pooled",
    name="Pooled",
    idea="The whole upper half",
    title="the pooled envelope",
    assumption="independent null p-values",
    remark=(
        "It is the software's own variant of the method of Hemerik, Solari and Goeman (2024), and "
        "under dependence its guarantee rests on simulation."
    ),
    citation=MIRROR.citation,
    fit=_fit,
    explain=_explain,
    takes=("c", "tested"),
    counts_nulls=True,
    proves_direction=True,
)
