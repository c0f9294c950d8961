"""Solve to six digits, so that all platforms agree and exact arithmetic applies to the result.

scipy's solver would leave the last digits to the platform, and the Compare tab runs without scipy.
"""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction

_UP, _DOWN = Context(6, ROUND_CEILING), Context(6, ROUND_FLOOR)
_SECANT_STEPS = 12


def least_with_at_most(
    level: float, chance: Callable[[float], float], low: float, high: float, guess: float
) -> Fraction:
    """Return the least number of six digits at which a falling `chance` is at most `level`.

    The chance is 1 at `low`, and at most `level` at `high`.
    """
    above, below = _UP.next_plus(_UP.create_decimal(high)), _DOWN.create_decimal(low)
    last, last_gap = low, -math.log(level)
    steps = 0
    while (nearest := _UP.next_plus(below)) < above:
        steps += 1
        if steps > _SECANT_STEPS or not float(below) <= guess <= float(above):
            guess = (float(below) + float(above)) / 2
        tried = min(max(_UP.create_decimal(guess), nearest), _UP.next_minus(above))
        x = float(tried)
        found = chance(x)
        below, above = (below, tried) if found <= level else (tried, above)

        gap = math.log(max(found, 1e-300) / level)
        guess = x - gap * (x - last) / (gap - last_gap) if gap != last_gap else math.nan
        last, last_gap = x, gap
    return Fraction(above)
