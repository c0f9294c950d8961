"""P-values of exactly 0: too small to store or print, or standing for a test that was not run."""

from collections.abc import Iterator

import numpy as np

from mfdp_widget.diagnostic import Diagnostic
from mfdp_widget.engine.p_values import PValues
from mfdp_widget.inputs.dataset import Dataset
from mfdp_widget.text import is_or_are

# Fewer than this may each be one huge effect.
_MANY = 10
# No null gets below this, and 1 - cdf turns to 0 not far below it.
_TINY = 1e-10
# Effects come in all sizes, so true zeros are at most so many times the tiny values beside them.
_PER_TINY = 5
# On a grid all strong effects share 0. There they are set against the first steps, more leniently.
_FIRST_STEPS, _PER_FIRST_STEPS, _MOST_ON_A_GRID = 10, 50, 0.2


def zeros(p_values: PValues, rows: Dataset, *, are_tests: bool = False) -> Iterator[Diagnostic]:
    """Object to many zeros that no effect, underflow or rounding explains. Others get a note."""
    if not (count := p_values.count_up_to(0)):
        return
    seen = f"{count:,} of the {p_values.m:,} p-values {is_or_are(count)} exactly 0"
    with_effects = 0 if rows.effect is None else np.sum(np.abs(rows.effect[rows.p == 0]) > 0)
    bare = count - max(int(with_effects), rows.clues.underflows)
    if are_tests or bare < _MANY or _look_real(p_values, count, bare):
        message = (
            f"{seen}. Those are rejected first, which is right if they were too small to store. "
            "If 0 stands for a test that was not run, mark those rows as missing."
        )
        yield Diagnostic("zeros", "note", message)
        return
    message = (
        f"{seen}, and few others are near it. If 0 stands for a test that was not run, as outside "
        "a mask, those rows are false discoveries that no bound counts. Set them to NaN."
    )
    yield Diagnostic("zeros", "warning", message)


def _look_real(p_values: PValues, count: int, bare: int) -> bool:
    if bare <= _PER_TINY * (p_values.count_up_to(_TINY) - count):
        return True
    if not (digits := p_values.digits):
        return False
    near = p_values.count_up_to(min(_FIRST_STEPS * digits.step, 0.5)) - count
    return near > 0 and bare <= max(_PER_FIRST_STEPS * near, _MOST_ON_A_GRID * p_values.m)
